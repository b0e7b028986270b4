import { PassThrough, Readable } from "node:stream";
import { describe, expect, it } from "vitest";
import { CY4672 } from "../../device/device.js";
import { defaultVirtualBench } from "../../virtual/default-bench.js";
import { openBench } from "../hands-on.js";
import { BenchConsole } from "./bench-console.js";
import { completeLine } from "./commands.js";

async function runScript(script, groups = /^(keyboard|bridge)/) {
  const config = { ...defaultVirtualBench(), caps: { supplyVolts: 3 } };
  const wiring = Object.fromEntries(
    Object.entries(config.fixtures[0].wiring).filter(([role]) => groups.test(role)),
  );
  const output = new PassThrough({ encoding: "utf8" });
  const terminal = { input: Readable.from([script]), output, errors: output, onCtrlC() {} };
  const status = await new BenchConsole(await openBench(config), wiring, terminal).run();
  return { status, text: output.read() };
}

describe("console", () => {
  it("shows the reports and current that its commands cause, and ends in safe state", async () => {
    const { status, text } = await runScript(
      "# a script\r\nreach keyboard data\r\nTAP a\n\nwait 1s\ncurrent keyboard 200ms",
    );
    expect(text).toMatch(
      /key A down\n.*key A up\n.*keyboard current \d\d(\.\d)? µA .*\n(.*\n)*.*safe state\n$/,
    );
    expect(status).toBe(0);
  });

  it.each([
    ["on mouse.battery", "mouse.battery is not wired", 2],
    ["press bridge.bind 80", "80s or 80ms", 2],
    ["on", "Write it as: on <switch>", 2],
    ["volts keyboard 3.3", "over the bench file's cap", 3],
  ])("stops a script at %s", async (line, message, expectedStatus) => {
    const { status, text } = await runScript(`${line}\nvolts keyboard`, /^(keyboard.supply|bridge.bind)/);
    expect(text).toContain(message);
    expect(text).not.toContain("keyboard supply");
    expect(status).toBe(expectedStatus);
  });

  it("completes commands, wired switches and modes", () => {
    const desk = { device: CY4672, hands: { wired: ["keyboard.bind", "keyboard.meter"] } };
    expect(completeLine(desk, "wa")).toEqual([["watch ", "wait "], "wa"]);
    expect(completeLine(desk, "on k")).toEqual([["keyboard.bind "], "k"]);
    expect(completeLine(desk, "reach mouse rec")).toEqual([["reconnect "], "rec"]);
  });
});
