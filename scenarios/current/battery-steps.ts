// What a unit does as its supply falls.

import { defineStep, type HidName, type PlanContext, type Role, type Step } from "hidbench";
import { connectingRoles, restart, SLOWEST } from "../shared/exercise.js";
import { INPUTS, inputArrives } from "../shared/probe.js";

/** Each lies between two of the comparator's assumed thresholds. */
const LEVEL_VOLTS = [2.8, 2.55, 2.3, 2.1, 1.9];
const MOUSE_REST_MS = 1000;
const CUT_OFF_SWEEP = { fromMillivolts: 2225, toMillivolts: 1400, stepMillivolts: 50 };
/** Assumed: the supply's own error, and the drop across a meter and a relay. */
const SUPPLY_ERROR_VOLTS = 0.02;

function needsOf(unit: HidName, { isWired }: PlanContext<unknown>): Role[] {
  return [`${unit}.battery`, `${unit}.supply`, "bridge.usb", INPUTS[unit].find(isWired) ?? INPUTS[unit][0]];
}

/** The table of levels is not published, so the limits ask only that the level follows the voltage down. */
export function batteryLevelStep(unit: HidName, plan: PlanContext<unknown>): Step {
  const nameAt = (volts: number): string => `${unit}.batteryLevelAt${volts}V`;
  const follows = `${unit}.batteryLevelFollowsSupply`;
  return defineStep({
    name: `${unit} battery level`,
    needs: needsOf(unit, plan),
    uses: connectingRoles(unit),
    timeoutMs: 600_000,
    air: true,
    measures: {
      ...Object.fromEntries(LEVEL_VOLTS.map((volts) => [nameAt(volts), { min: 1, max: 10 }])),
      [follows]: { equals: true },
    },
    async run(context) {
      const { bench, clock, model, measure, figure, fail } = context;
      const { supply } = bench[unit];
      const usualVolts = supply.volts();
      // Each reports its level on input that ends a rest.
      const restMs = unit === "mouse" ? MOUSE_REST_MS : SLOWEST * model.value("keyboard.batteryIdleMs");
      await restart(context, unit);
      const levels: number[] = [];
      for (const volts of LEVEL_VOLTS) {
        await supply.setVolts(volts);
        await clock.sleep(restMs);
        const arrived = await inputArrives(context, unit);
        const level = arrived ? (await bench.bridge.usb.radioParams(unit))?.batteryLevel : undefined;
        if (level === undefined) break;
        measure(nameAt(volts), level, { expected: model.batteryLevel(volts) });
        levels.push(level);
      }
      await supply.setVolts(usualVolts);
      if (levels.length < LEVEL_VOLTS.length)
        fail(`The ${unit} gave no level at ${LEVEL_VOLTS[levels.length]} V.`);

      const neverRises = levels.every((level, index) => level <= (levels[index - 1] ?? level));
      measure(follows, neverRises && new Set(levels).size > 1, { note: `levels ${levels.join(", ")}` });
      const nominal = LEVEL_VOLTS.map((volts) => model.batteryLevel(volts).value);
      figure({
        kind: "plot",
        title: "Battery level against supply voltage",
        x: { label: "supply", unit: "V" },
        y: { label: "level", unit: "" },
        series: [
          { name: unit, style: "points", x: LEVEL_VOLTS.toReversed(), y: levels.toReversed() },
          { name: "model", x: LEVEL_VOLTS.toReversed(), y: nominal.toReversed() },
        ],
      });
    },
  });
}

/** The mouse turns itself off so that flat cells do not leak. */
export function cutOffStep(plan: PlanContext<unknown>): Step {
  return defineStep({
    name: "mouse cut-off",
    needs: needsOf("mouse", plan),
    uses: connectingRoles("mouse"),
    timeoutMs: 600_000,
    air: true,
    measures: {
      "mouse.turnsOffWhenFlat": { equals: true },
      "mouse.cutOffVoltage": { unit: "V", parameter: "mouse.cutOffVolts" },
    },
    async run(context) {
      const { bench, clock, model, measure, notMeasured } = context;
      const { supply } = bench.mouse;
      const { fromMillivolts, toMillivolts, stepMillivolts } = CUT_OFF_SWEEP;
      const usualVolts = supply.volts();
      // The first input makes it look at the battery; the second shows what it made of that.
      const worksAt = async (volts: number): Promise<boolean> => {
        await supply.setVolts(volts);
        await inputArrives(context, "mouse", 1);
        await clock.sleep(MOUSE_REST_MS);
        return inputArrives(context, "mouse");
      };
      await restart(context, "mouse");
      let millivolts = fromMillivolts;
      while (millivolts >= toMillivolts && (await worksAt(millivolts / 1000))) millivolts -= stepMillivolts;
      await bench.mouse.reach("off");
      await supply.setVolts(usualVolts);

      measure("mouse.turnsOffWhenFlat", millivolts >= toMillivolts);
      if (millivolts < toMillivolts) {
        return notMeasured(
          "mouse.cutOffVoltage",
          `it still worked at ${supplyText(millivolts + stepMillivolts)}`,
        );
      }
      if (millivolts === fromMillivolts)
        context.fail(`The mouse was already off at ${supplyText(millivolts)}.`);
      measure("mouse.cutOffVoltage", (millivolts + stepMillivolts / 2) / 1000, {
        uncertainty: stepMillivolts / 2000 + SUPPLY_ERROR_VOLTS,
        expected: model.expect("mouse.cutOffVolts"),
      });
    },
  });
}

const supplyText = (millivolts: number): string => `${millivolts / 1000} V`;
