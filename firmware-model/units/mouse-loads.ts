import type { MouseState } from "../machines/application-machines.js";
import type { ParameterValues } from "../parameters/parameters.js";
import { reportChargeMc } from "../radio/tables.js";
import type { Load } from "./board.js";

const MOTION_PACKET_BYTES = 3;

/** What the mouse draws in each state, apart from its radio. */
export function mouseLoads(values: ParameterValues, neverSleeps: boolean): Record<MouseState, Load> {
  // The guide's active figure includes the reports, which the radio adds pulse by pulse.
  const reportsA = reportChargeMc(values, MOTION_PACKET_BYTES) / values["mouse.reportMs"];
  const active = { runningA: Math.max(0, values["mouse.activeCurrentA"] - reportsA) };
  const resting = (load: Load): Load => (neverSleeps ? active : load);
  return {
    // A halted mouse spins until its batteries come out.
    off: { runningA: values["hid.processorCurrentA"] },
    active,
    drawingTest: active,
    disconnected: resting({ sensorA: values["mouse.rest2CurrentA"] }),
    rest1: resting({ sensorA: values["mouse.rest1CurrentA"] }),
    rest2: resting({ sensorA: values["mouse.rest2CurrentA"] }),
    rest3: resting({ fixedA: values["mouse.rest3CurrentA"] }),
    briefcase: resting({ fixedA: values["mouse.rest3CurrentA"] }),
    flat: { fixedA: values["mouse.offCurrentA"] },
  };
}
