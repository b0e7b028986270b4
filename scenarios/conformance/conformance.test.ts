import { describe, expect, it } from "vitest";
import { CY4672 } from "../../bench/device/device.js";
import { defaultVirtualBench } from "../../bench/virtual/default-bench.js";
import { runVirtual } from "../../bench/virtual/run-virtual.js";
import { badSteps, measured } from "../shared/record.test-support.js";
import { readReplay } from "./moves.js";
import { shrink } from "./shrink.js";

const replay = (walk, options = {}) => runVirtual("conformance", { set: { replay: walk }, ...options });
const tableOf = (record, title) =>
  record.steps.flatMap((step) => step.figures ?? []).find((figure) => figure.title.startsWith(title));

function benchWith(pattern) {
  const config = defaultVirtualBench();
  const wired = Object.entries(config.fixtures[0].wiring).filter(([role]) => pattern.test(role));
  return { ...config, fixtures: [{ wiring: Object.fromEntries(wired) }] };
}

describe("a replay", () => {
  it("shows what was expected beside what was observed", async () => {
    const record = await replay("bridge.on, keyboard.on tap:A", { strict: true });
    expect(record.outcome).toBe("pass");
    expect(tableOf(record, "Expected").rows).toContainEqual([
      "",
      "USB input",
      "A down, A up",
      "A down, A up",
      "yes",
    ]);
  });

  it("is advisory about behaviour that is assumed, and fails it only strictly", async () => {
    const walk = "bridge.on,jam";
    const faults = ["no-noise-hop"];
    const record = await replay(`${walk},peek`, { faults });
    expect(record.outcome).toBe("pass");
    expect(measured(record, "replay.divergences")).toMatchObject({
      outcome: "advisory",
      note: expect.stringContaining("expected another of its subset; observed home"),
    });
    expect((await replay(`${walk},peek`, { faults, strict: true })).outcome).toBe("fail");
  });

  it.each([
    ["bridge.on,jump", '"jump" is not a move'],
    ["constructor", '"constructor" is not a move'],
    ["tap:Nothing", 'no key "Nothing"'],
    ["click:top", 'not "top"'],
    ["wait:-1", 'not "-1"'],
    ["wait:3601", "0 to 3600 seconds"],
    ["rest:1", "takes no argument"],
    [" , ", "got 0"],
    ["peek,".repeat(2001), "got 2001"],
  ])("refuses bad walk %#", (text, problem) => {
    expect(() => readReplay(text, CY4672)).toThrow(
      expect.objectContaining({ code: "input.usage", message: expect.stringContaining(problem) }),
    );
  });

  it("is refused on a bench that lacks one of its fixtures", async () => {
    await expect(replay("fade", { config: benchWith(/^bridge/) })).rejects.toThrow("needs radio.attenuator");
  });
});

describe("shrinking", () => {
  it("keeps just the moves that matter", async () => {
    const goesWrong = (walk) => walk.includes("b") && walk.indexOf("e") > walk.indexOf("b");
    const found = { walk: "a rest b c rest d rest e f".split(" ") };
    const shortest = await shrink(found, async (walk) => (goesWrong(walk) ? { walk } : undefined));
    expect(shortest.walk).toEqual(["b", "e"]);
  });

  it("cuts a random walk down to the ghost chord, which a bad keyboard fails again and a good one passes", async () => {
    const config = benchWith(/^bridge|^keyboard\.(battery|matrix|bind)/);
    const set = { graphs: "false", walks: "1", walkSeed: "3" };
    const record = await runVirtual("conformance", { config, set, faults: ["no-ghost-detection"] });
    expect(record.outcome).toBe("fail");
    const walk = measured(record, "random.divergences").note.split("--set replay=")[1];
    expect(walk).toMatch(/^bridge\.on,keyboard\.on(,down:\w+){3},rest$/);
    expect(Number(/\d+/.exec(tableOf(record, "Shortest").title))).toBeGreaterThan(10);
    expect((await replay(walk, { config, faults: ["no-ghost-detection"] })).outcome).toBe("fail");
    expect((await replay(walk, { config, strict: true })).outcome).toBe("pass");
  });
});

describe("a partly wired bench", () => {
  it("covers what it can, and says why not the rest", async () => {
    const config = benchWith(/^bridge\.(power|usb)|^keyboard\.(battery|matrix)/);
    const record = await runVirtual("conformance", {
      config,
      strict: true,
      set: { walks: "1", episodes: "3" },
    });
    expect(badSteps(record)).toEqual([]);
    // All 12 but the fall asleep, which shows only in the current.
    expect(measured(record, "keyboard.application.coveredTransitions").value).toBe(11);
    const reasons = Object.fromEntries(record.notMeasured.map(({ name, reason }) => [name, reason]));
    expect(reasons["keyboard.application.transitionsBeyondBench"]).toBe(
      "active ALL_SENT idle (its effect cannot be seen without keyboard.meter)",
    );
    expect(reasons["bridge.protocol.transitionsBeyondBench"]).toContain(
      "data NOISE ping (not wired: radio.generator)",
    );
    expect(reasons).toHaveProperty(["mouse.protocol.coveredTransitions"]);
  });

  it("gives no verdict on a device of another make", async () => {
    const config = { ...defaultVirtualBench(), device: { ...CY4672, wirelessUsb: false } };
    const record = await runVirtual("conformance", { config });
    expect(record.outcome).toBe("error");
    expect(record.notMeasured[0].reason).toContain("needs WirelessUSB");
  });

  it("is refused if it can give no unit input", async () => {
    await expect(runVirtual("conformance", { config: benchWith(/^bridge/) })).rejects.toThrow(
      "needs keyboard.battery",
    );
  });
});
