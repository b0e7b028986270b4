import {
  type Device,
  defineStep,
  type Fixtures,
  type HidName,
  type RadioParams,
  type Role,
  type Step,
} from "hidbench";
import { needsWirelessUsb } from "../shared/applicability.js";

type Usb = Fixtures<"bridge.usb">["bridge"]["usb"];

const COUNTER_RANGE = 65_536;

/** The bridge's counts before another step's traffic, which the link is then judged on. */
export class LinkWindow {
  before: RadioParams | undefined;

  constructor(readonly unit: HidName) {}

  async open(usb: Usb): Promise<void> {
    this.before = await usb.radioParams(this.unit);
  }
}

export function linkStep(
  device: Device,
  link: LinkWindow,
  traffic: { readonly needs: readonly Role[]; readonly after: string },
): Step {
  const { unit } = link;
  const [level, quality] = [`${unit}.batteryLevel`, `${unit}.linkQuality`];
  return defineStep({
    name: `${unit} battery and link`,
    needs: ["bridge.usb", ...traffic.needs],
    uses: [`${unit}.supply`],
    after: [traffic.after],
    notApplicable: needsWirelessUsb(device),
    measures: {
      [level]: { min: 1, max: 10 },
      [quality]: { unit: "%", min: 90, marginalMin: 97, better: "higher" },
    },
    async run({ bench, measure, model, fail }) {
      const after = await bench.bridge.usb.radioParams(unit);
      if (!link.before || !after) return fail(`The bridge gave no RadioParams report for the ${unit}.`);
      const volts = bench[unit].supply?.volts();
      measure(level, after.batteryLevel, {
        expected: volts === undefined ? undefined : model.batteryLevel(volts),
        note: after.batteryLevel === 0 ? "the unit has reported no level" : undefined,
      });
      const good = after.packetsTransferred;
      const corrupt = (after.corruptPackets - link.before.corruptPackets + COUNTER_RANGE) % COUNTER_RANGE;
      measure(quality, good === 0 ? 0 : (100 * good) / (good + corrupt), {
        note: `${good} good and ${corrupt} corrupt packets on channel ${after.channel}, PN code ${after.pnCode}`,
      });
    },
  });
}
