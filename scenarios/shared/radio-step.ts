import { defineStep, type PlanContext, type Role, type Step, type UnitName } from "hidbench";
import { needsWirelessUsb } from "./applicability.js";

export interface RadioSettings {
  readonly paStep: number;
  readonly packets: number;
}

export const PA_STEP_OPTION = {
  default: 0,
  min: 0,
  max: 7,
  integer: true,
  description: "transmit power of tester and unit; low, so that a weak radio shows",
} as const;

/** Not the radio rules' TEST_CHANNELS, whose middle is 38. */
const CHANNELS = { low: 0, middle: 39, high: 77 } as const;
const PAYLOAD_BYTES = 8;
const BIT_ERRORS = { max: 10, marginalMax: 5, better: "lower" } as const;
// Three passes over a channel, at the 20 ms that the tester may take over a lost packet.
const WORST_MS_PER_PACKET = 3 * 3 * 20;

/** What it takes to put a unit in test mode and talk to it. */
export function testModeNeeds(unit: UnitName, { isWired }: Pick<PlanContext<unknown>, "isWired">): Role[] {
  if (unit === "bridge") return ["bridge.power", "bridge.bind", "radio.tester"];
  const byKeys = unit === "keyboard" && isWired("keyboard.matrix") && isWired("keyboard.bind");
  const gesture: Role[] = byKeys ? ["keyboard.matrix", "keyboard.bind"] : [`${unit}.testPins`];
  return [`${unit}.battery`, ...gesture, "radio.tester"];
}

/** A unit that does not answer loses every bit, and so fails. */
export function radioStep(
  unit: UnitName,
  { paStep, packets }: RadioSettings,
  plan: PlanContext<unknown>,
): Step {
  const names = (band: string): [string, string] => [
    `${unit}.bitErrorsToUnit.${band}`,
    `${unit}.bitErrorsFromUnit.${band}`,
  ];
  return defineStep({
    name: `${unit} radio`,
    needs: testModeNeeds(unit, plan),
    uses: unit === "keyboard" ? ["keyboard.testPins"] : [],
    air: true,
    notApplicable: needsWirelessUsb(plan.device),
    timeoutMs: 30_000 + packets * WORST_MS_PER_PACKET,
    measures: Object.fromEntries(
      Object.keys(CHANNELS).flatMap((band) => names(band).map((name) => [name, BIT_ERRORS])),
    ),
    async run({ bench, measure }) {
      await bench[unit].reach("test");
      for (const [band, channel] of Object.entries(CHANNELS)) {
        // The tester adds up its three channels, so each is tested on its own.
        const channels = [channel, channel, channel] as const;
        const errors = await bench.radio.tester.countBitErrors({
          channels,
          paStep,
          pnCode: 0,
          payloadBytes: PAYLOAD_BYTES,
          packets,
        });
        const noteOn = (count: number | undefined): string => {
          if (count === undefined)
            return "the tester gave no count. If it prints only counts over its limit, set `counts: over-limit` on it in the bench file";
          return count >= errors.bitsSent
            ? `no answer on channel ${channel}: the unit is dead, out of range or not in test mode`
            : `of ${errors.bitsSent} bits on channel ${channel}`;
        };
        const [toUnit, fromUnit] = names(band);
        measure(toUnit, errors.towardUnit, { note: noteOn(errors.towardUnit) });
        measure(fromUnit, errors.fromUnit, { note: noteOn(errors.fromUnit) });
      }
      // Left in test mode, it would echo the packets meant for the next unit.
      await bench[unit].reach("off");
    },
  });
}
