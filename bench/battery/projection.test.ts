import { describe, expect, it } from "vitest";
import { CELLS, cellVolts, DEFAULT_BATTERY, usableShare } from "./cells.js";
import { currentAt, measuredCurrents, missingModes } from "./currents.js";
import { lifeTables } from "./figures.js";
import { estimateLife, steadyLife } from "./projection.js";
import { DEFAULT_USAGE, wholeWeek } from "./usage.js";

const flat = (milliamps, share = 0) => [{ amps: milliamps / 1000, uncertainty: (share * milliamps) / 1000 }];
const keyboard = (typing, share = 0) => ({
  modes: { typing: flat(typing, share), idle: flat(0.04, share), searching: flat(18.6, share) },
  keystrokesPerSecond: 6,
});
const BATTERY = { ...DEFAULT_BATTERY, capacityMah: 2850 };

describe("the guide's arithmetic", () => {
  it.each([
    [0.89, 23.72, 841.1],
    [0.96, 25.12, 794.2],
    [0.82, 22.32, 893.8],
  ])("turns %f mA of typing into %f mAh a week and %f days", (typing, weekly, days) => {
    const life = estimateLife(keyboard(typing), DEFAULT_USAGE.keyboard, BATTERY);
    expect(life.weeklyMah.value).toBeCloseTo(weekly, 9);
    expect(life.simpleDays.value).toBeCloseTo(days, 1);
  });

  it("takes the mean of 2.5 V and 2.8 V, and says where the charge goes", () => {
    const typing = [2, 0.96, 0.82, 0.1].map((milliamps, index) => ({
      volts: [2, 2.5, 2.8, 3.2][index],
      ...flat(milliamps)[0],
    }));
    const currents = { modes: { typing, idle: flat(0.04) } };
    const { weeklyMah, modes } = estimateLife(currents, DEFAULT_USAGE.keyboard, BATTERY);
    expect(weeklyMah.value).toBeCloseTo(23.72, 9);
    expect(modes).toMatchObject([
      { mode: "typing", hoursPerWeek: 20, weeklyMah: expect.closeTo(17.8, 9) },
      { mode: "idle", hoursPerWeek: 148, weeklyMah: expect.closeTo(4 + 1.92, 9) },
    ]);
  });

  it("gives the mouse 73.5 mAh a week and 271.4 days", () => {
    const modes = { active: flat(7.5), rest1: flat(1.92), rest2: flat(0.25), rest3: flat(0.1) };
    const life = estimateLife({ modes }, DEFAULT_USAGE.mouse, BATTERY);
    expect(life.weeklyMah.value).toBeCloseTo(73.5, 9);
    expect(life.simpleDays.value).toBeCloseTo(271.4, 1);
  });

  it("scales only the current above idle with the pace: 9/8 of it makes 25.85 mAh", () => {
    const row = {
      day: "a",
      daysPerWeek: 5,
      mode: "typing",
      hoursPerDay: 4,
      keystrokesPerSecond: 6.75,
    } as const;
    const { weeklyMah } = estimateLife(keyboard(0.89), wholeWeek("keyboard", [row]), BATTERY);
    expect(weeklyMah.value).toBeCloseTo(25.845, 9);
  });
});

describe("cells", () => {
  it("follow their curves, less the drop across their resistance", () => {
    expect(cellVolts(CELLS.alkaline, 0.25)).toBeCloseTo(1.325, 9);
    expect(cellVolts(CELLS.alkaline, 0.5, 0.02)).toBeCloseTo(1.244, 9);
    expect(2800 * usableShare(CELLS.alkaline, 1.1)).toBeCloseTo(2520, 3);
    expect(usableShare(CELLS.nimh, 0.9)).toBe(1);
    expect(usableShare(CELLS.nimh, 1.5)).toBe(0);
  });
});

describe("the projection", () => {
  it.each([
    ["alkaline", 2800, 70],
    ["nimh", 1900, 285],
  ] as const)("adds the self-discharge of %s to a steady load", (cell, capacity, mahPerYear) => {
    const life = steadyLife(100e-6, { ...DEFAULT_BATTERY, cell });
    expect(life.simpleDays).toBeCloseTo(capacity / 2.4, 6);
    expect(life.days).toBeCloseTo(capacity / (2.4 + mahPerYear / 365.25), 6);
  });

  it("charges more at constant power as the cells sag", () => {
    // 1 mA at 4 V. An alkaline cell's mean voltage is 1.252 V, so two give 7011 mWh: 73.0 days, less 0.5 %.
    const idle = [{ volts: 4, amps: 1e-3, uncertainty: 0 }];
    const { days } = estimateLife({ modes: { idle } }, wholeWeek("keyboard", []), DEFAULT_BATTERY);
    expect(days.value).toBeCloseTo(72.7, 0);
  });

  it("ends where a radio pulse meets the voltage at which the unit was seen to stop", () => {
    const stranded = (stopsBelowVolts) =>
      estimateLife({ ...keyboard(0.89), stopsBelowVolts }, DEFAULT_USAGE.keyboard, DEFAULT_BATTERY)
        .strandedMah;
    expect(stranded(undefined)).toBe(0);
    // Half used, a cell gives 1.25 V less 40 mA across 0.3 Ω.
    expect(stranded(2 * 1.238)).toBeCloseTo(1400, 2);
  });

  it("takes its interval from the meter's accuracy", () => {
    const { weeklyMah, simpleDays, days } = estimateLife(
      keyboard(0.89, 0.1),
      DEFAULT_USAGE.keyboard,
      BATTERY,
    );
    expect([weeklyMah.min, weeklyMah.max]).toEqual([expect.closeTo(21.348), expect.closeTo(26.092)]);
    expect(simpleDays.min).toBeCloseTo(841.06 / 1.1, 1);
    expect(days.max).toBeCloseTo(2850 / (21.348 / 7 + 71.25 / 365.25), 3);
  });

  it("tabulates other usage", () => {
    const lifeCase = { currents: keyboard(0.89), rows: DEFAULT_USAGE.keyboard, battery: BATTERY };
    const weekly = lifeTables({ unit: "keyboard", ...lifeCase })[2]?.rows.map(([, mah]) => mah);
    expect(weekly).toEqual([23.72, 6.72, 15.22, 40.72, 42.28].map((mah) => expect.closeTo(mah, 6)));
  });
});

describe("measured currents", () => {
  const reading = (name, value) => ({ name, value, unit: "A", uncertainty: 0.5, outcome: "pass" }) as const;
  const readings = [reading("keyboard.idleCurrentAt3V", 2), reading("keyboard.idleCurrentAt2V", 4)];

  it("are interpolated, held above the sweep, and of constant power below it", () => {
    const curve = measuredCurrents("keyboard", readings).modes.idle ?? [];
    expect([1, 2, 2.5, 3, 4].map((volts) => currentAt(curve, volts).amps)).toEqual([8, 4, 3, 2, 2]);
  });

  it("leave out a mode of which one reading failed", () => {
    const currents = measuredCurrents("keyboard", [...readings, reading("keyboard.idleCurrentAt2.5V", null)]);
    expect(missingModes(currents, DEFAULT_USAGE.keyboard)).toEqual(["typing", "idle"]);
  });
});
