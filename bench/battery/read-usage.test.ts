import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { scratchFiles } from "../../drivers/files/fixtures/scratch-files.test-support.js";
import { readUsageFile } from "./read-usage.js";
import { DEFAULT_USAGE } from "./usage.js";

const folder = scratchFiles(afterAll).folder;

function read(name, text) {
  writeFileSync(join(folder, name), text);
  return readUsageFile(join(folder, name)).usage;
}

const HEADER = "device,day,days per week,mode,hours per day,keystrokes per second\n";

describe("a usage file", () => {
  it.each([
    [
      "a.yaml",
      "keyboard:\n  - { day: Shift, daysPerWeek: 4, mode: Typing, hoursPerDay: 90 min, keystrokesPerSecond: 2.5 }",
    ],
    ["a.csv", `${HEADER}keyboard,shift,4,active,1.5,2.5`],
    ["b.csv", "Day;Days;Mode;Hours;Keystrokes/s\r\nshift;4;typing;1,5;2,5\r\n"],
  ])("is filled up to a week with rest, from %s", (name, text) => {
    expect(read(name, text)).toEqual({
      keyboard: [
        { day: "shift", daysPerWeek: 4, mode: "typing", hoursPerDay: 1.5, keystrokesPerSecond: 2.5 },
        { day: "shift", daysPerWeek: 4, mode: "idle", hoursPerDay: 22.5 },
        { day: "(other days)", daysPerWeek: 3, mode: "idle", hoursPerDay: 24 },
      ],
      mouse: DEFAULT_USAGE.mouse,
    });
  });

  it("reads back the copy that a run stores", () => {
    const usage = read("c.csv", `${HEADER},,3,rest 1,2,\n,,5,typing,0.1,`);
    expect(read("usage.json", JSON.stringify(usage))).toEqual(usage);
  });

  it.each([
    ["keyboard,a,5,typing,20,\nkeyboard,a,5,idle,5,", /:3: .*25 hours/],
    ["keyboard,a,5,typing,1,\nkeyboard,b,3,typing,1,", /:3: .*8 days/],
    ["keyboard,a,5,typing,1,\nkeyboard,a,4,idle,1,", /:3: .*another number of days/],
    ["keyboard,a,5,typng,1,", /:2: .*typing/],
    ["keyboard,a,5,rest1,1,", /no mode "rest1"/],
    [",a,5,active,1,", /Add a device column/],
    ["keyboard,a,0,typing,1,", /from 1 to 7/],
    ["keyboard,a,5,typing,-1,", /from 0 to 24/],
    ["keyboard,a,5,typing,,", /from 0 to 24/],
    ["keyboard,a,5,typing,1,40", /at most 15/],
    ["keyboard,a,5,idle,1,6", /are for typing/],
    ["", /no rows/],
  ])("refuses %j", (rows, message) => {
    expect(() => read("bad.csv", HEADER + rows)).toThrow(message);
  });
});
