import type { FirmataIo } from "../firmata/libraries.js";
import { COLUMNS_PER_CHIP, type ControlPins } from "./settings.js";

/** The address of each X line, from the MT8816 data sheet's decode table. It is not plain binary. */
const X_CODES = [0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13, 6, 7, 14, 15];

/** The switches move on a pulse's rising edge, so the port write that ends the pulse comes after. */
export const BYTES_AFTER_EDGE = 3;

type Ports = Pick<FirmataIo, "updateDigitalPort" | "writeDigitalPort">;

export function allPins({ ax, ay, data, strobes, reset }: ControlPins): number[] {
  return [...ax, ...ay, data, ...strobes, reset];
}

function pulse(ports: Ports, pin: number): void {
  ports.writeDigitalPort(ports.updateDigitalPort(pin, 1));
  ports.writeDigitalPort(ports.updateDigitalPort(pin, 0));
}

/** Address and data go out before the strobe: while it is high, whichever switch is addressed follows DATA. */
export function writeCrosspoint(
  ports: Ports,
  pins: ControlPins,
  { column, row, closed }: { column: number; row: number; closed: boolean },
): void {
  const xCode = X_CODES[column % COLUMNS_PER_CHIP] ?? 0;
  const touched = new Set<number>();
  for (const [bit, pin] of pins.ax.entries()) touched.add(ports.updateDigitalPort(pin, (xCode >> bit) & 1));
  for (const [bit, pin] of pins.ay.entries()) touched.add(ports.updateDigitalPort(pin, (row >> bit) & 1));
  touched.add(ports.updateDigitalPort(pins.data, Number(closed)));
  for (const port of touched) ports.writeDigitalPort(port);
  pulse(ports, pins.strobes[column < COLUMNS_PER_CHIP ? 0 : 1]);
}

export function writeOpenAll(ports: Ports, pins: ControlPins): void {
  // Only the port of RESET is sent. The others keep their cached levels, which the board still holds.
  for (const pin of allPins(pins)) {
    if (pin >> 3 === pins.reset >> 3) ports.updateDigitalPort(pin, 0);
  }
  pulse(ports, pins.reset);
}
