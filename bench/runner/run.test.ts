import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { LinkFaults } from "../../drivers/transports/faulty-links.js";
import { defineScenario } from "../scenario/scenario.js";
import { runVirtual } from "../virtual/run-virtual.js";

const run = (scenario, options = {}) => runVirtual(defineScenario({ name: "test", ...scenario }), options);
const outcomes = (record) => [record.outcome, ...record.steps.map(({ outcome }) => outcome)];
const measuring = (value, spec = { max: 1 }, more = {}) => ({
  name: `measures ${String(value)}`,
  measures: { x: spec },
  run: ({ measure }) => measure("x", value),
  ...more,
});
const throwing = () => {
  throw new Error("boom");
};

/** Runs with the mouse's battery and Bind button to hand, and tells what state the mouse was left in. */
async function runLive(scenario, onStart = () => {}) {
  const faults = new Map();
  let kit;
  const record = await run(
    { needs: ["mouse.battery", "mouse.left"], ...scenario },
    {
      async onStart(started, backend) {
        kit = (await backend.world()).fixtures[0].kit;
        const farEnd = backend.farEnd.bind(backend);
        backend.farEnd = async (instrument, ...rest) => {
          faults.set(instrument.name, new LinkFaults(instrument.name, backend.clock));
          return { links: faults.get(instrument.name).wrap((await farEnd(instrument, ...rest)).links) };
        };
        onStart({ run: started, clock: backend.clock, faults });
      },
    },
  );
  return { record, mode: kit.modeOf("mouse") };
}

const powersMouse = (then, more = {}) => ({
  name: "live",
  async run(context) {
    await context.bench.mouse.battery.on();
    await context.clock.sleep(100);
    await then(context);
  },
  ...more,
});

describe("nothing passes by default", () => {
  it.each([
    [1, "pass"],
    [1.01, "fail"],
    [Number.NaN, "error"],
    [-Infinity, "error"],
    [-9.9e37, "error"],
    [undefined, "error"],
    ["0", "error"],
  ])("a value of %s against a maximum of 1 gives %s", async (value, outcome) => {
    expect((await run({ steps: [measuring(value)] })).outcome).toBe(outcome);
  });

  it.each([
    ["no steps", { steps: [] }],
    ["a measurement left unset", { steps: [measuring(0, {}, { run() {} })] }],
    [
      "a measurement set twice",
      { steps: [measuring(0, {}, { run: ({ measure }) => void [0, 0].map((x) => measure("x", x)) })] },
    ],
    ["a measurement that was not declared", { steps: [measuring(0, {}, { measures: {} })] }],
    [
      "a fixture that was not declared",
      { steps: [{ name: "a", run: ({ bench }) => bench.mouse.battery.on() }] },
    ],
    [
      "a run in which nothing could be measured",
      { steps: [measuring(0, {}, { run: ({ notMeasured }) => notMeasured("x", "no meter") })] },
    ],
    [
      "a misspelt detail",
      { steps: [measuring(0, {}, { run: ({ measure }) => measure("x", 0, { inconclusiv: true }) })] },
    ],
    ["a set-up that throws", { setup: throwing, steps: [measuring(0)] }],
    ["a cleanup that throws", { steps: [measuring(0)], cleanup: throwing }],
    ["a step that throws nothing at all", { steps: [{ name: "a", run: () => Promise.reject() }] }],
  ])("%s is an error", async (_, scenario) => {
    expect((await run(scenario)).outcome).toBe("error");
  });

  it("a step cannot catch its own failure", async () => {
    const swallow = ({ fail }) =>
      Promise.resolve()
        .then(() => fail("cracked"))
        .catch(() => {});
    expect((await run({ steps: [{ name: "a", run: swallow }] })).steps[0]).toMatchObject({
      outcome: "fail",
      problem: { message: "cracked" },
    });
  });

  it("a value that comes after its step has ended spoils the run", async () => {
    let late;
    const first = measuring(
      0,
      { max: 1 },
      {
        run({ measure }) {
          measure("x", 0);
          late = measure;
        },
      },
    );
    const record = await run({
      steps: [first, { name: "b", run: () => expect(() => late("x", 5)).toThrow("await") }],
    });
    expect(outcomes(record)).toEqual(["error", "pass", "pass"]);
  });

  it("a misspelt limit is refused before the run", async () => {
    await expect(run({ steps: [measuring(5, { maxx: 1 })] })).rejects.toThrow(/"maxx".*Did you mean "max"/);
  });

  it.each([
    [{ cleanUp() {} }, /"cleanUp".*Did you mean "cleanup"/],
    [{ need: [] }, /"need".*Did you mean "needs"/],
    [{ cleanup: { name: "off", run() {} } }, /a function or a list/],
    [{ options: { wait: { defualt: 1 } } }, /Did you mean "default"/],
    [{ options: { wait: 1 } }, /with a default/],
  ])("a scenario with %o is refused before the run", async (mistake, message) => {
    await expect(run({ steps: [measuring(0)], ...mistake })).rejects.toThrow(message);
  });

  it("a step whose notApplicable is false is run", async () => {
    const steps = [measuring(0), measuring(2, { max: 1 }, { notApplicable: false })];
    expect((await run({ steps })).outcome).toBe("fail");
  });

  it.each([throwing, ({ clock }) => clock.sleep(2000)])(
    "a retry hides no throw or timeout",
    async (first) => {
      const attempts = [first, () => {}];
      const step = { name: "a", retries: 1, timeoutMs: 1000, run: (context) => attempts.shift()(context) };
      expect((await run({ steps: [step] })).outcome).toBe("error");
    },
  );

  it.each(["append", "finish"])("a full disk at %s is an error, with the fixtures safe", async (method) => {
    const fillDisk = ({ run: started, clock }) =>
      clock.watch(1500, () => {
        started.log.folder[method] = () => {
          throw Object.assign(new Error("the disk is full"), { code: "storage.full" });
        };
      });
    const { record, mode } = await runLive(
      { steps: [powersMouse(({ clock }) => clock.sleep(2000))] },
      fillDisk,
    );
    expect(record).toMatchObject({ outcome: "error", problems: [{ code: "storage.full" }] });
    expect(mode).toBe("off");
  });
});

describe("the order of steps", () => {
  it("goes on after a failure, unless told to stop", async () => {
    const steps = [measuring(2), measuring(0)];
    expect(outcomes(await run({ steps }))).toEqual(["fail", "fail", "pass"]);
    expect(outcomes(await run({ steps, stopOnFailure: true }))).toEqual(["fail", "fail", "skipped"]);
  });

  it("stops after a bench error, and runs every part of the cleanup", async () => {
    const cleanup = [
      { name: "one", run: throwing },
      { name: "two", run() {} },
    ];
    const record = await run({ steps: [{ name: "a", run: throwing }, measuring(0)], cleanup });
    expect(outcomes(record)).toEqual(["error", "error", "skipped", "error", "pass"]);
  });

  it("skips what depends on a failed step", async () => {
    const steps = [measuring(2), measuring(0, {}, { after: ["measures 2"] }), measuring(1)];
    expect(outcomes(await run({ steps }))).toEqual(["fail", "fail", "skipped", "pass"]);
  });

  it("keeps every attempt, and lets the last decide", async () => {
    const values = [3, 2, 1, 0];
    const step = measuring(0, { max: 1 }, { retries: 5, run: ({ measure }) => measure("x", values.shift()) });
    const record = await run({ steps: [step] });
    const attempts = [...record.steps[0].earlierAttempts, record.steps[0]];
    expect(attempts.map(({ measurements }) => measurements[0].value)).toEqual([3, 2, 1]);
    expect(record.outcome).toBe("pass");
  });

  it("can be aborted between steps that never wait", async () => {
    const onStart = (started) => void setImmediate(() => started.abort({ code: "test", message: "stop" }));
    const record = await run({ steps: Array.from({ length: 300 }, () => measuring(0)) }, { onStart });
    expect([record.outcome, record.steps.at(-1).outcome]).toEqual(["aborted", "skipped"]);
  });

  it("overlaps lanes, but lets only one step use the air", async () => {
    const waits = (lane, air) => ({ name: lane, lane, air, run: ({ clock }) => clock.sleep(1000) });
    const record = await run({
      steps: [waits("a"), waits("b"), waits("a"), measuring(0), waits("a", true), waits("b", true)],
    });
    expect(record.steps.map(({ startSeconds }) => startSeconds)).toEqual([0, 0, 1, 2, 2, 3]);
  });
});

describe("safe state", () => {
  it("follows a step that leaves the power on", async () => {
    const { record, mode } = await runLive({ steps: [powersMouse(() => {})] });
    expect([record.outcome, mode]).toEqual(["pass", "off"]);
  });

  it.each(["setup", "cleanup"])("follows a %s that throws with the power on", async (hook) => {
    const { record, mode } = await runLive({ steps: [measuring(0)], [hook]: [powersMouse(throwing)] });
    expect([record.outcome, mode]).toEqual(["error", "off"]);
  });

  it("follows a timeout, after which the step's code can switch nothing", async () => {
    let retried;
    const stubborn = async ({ bench, clock }) => {
      await clock.sleep(10_000).catch(() => {});
      retried = await bench.mouse.battery.on().catch((error) => error.code);
    };
    const { record, mode } = await runLive({ steps: [powersMouse(stubborn, { timeoutMs: 1000 })] });
    expect(record.steps[0]).toMatchObject({
      outcome: "error",
      durationSeconds: 1,
      problem: { code: "step.timeout" },
    });
    expect([retried, mode]).toEqual(["step.ended", "off"]);
  });

  it("follows a step that hangs on something other than the bench", async () => {
    const record = await run({ steps: [{ name: "a", timeoutMs: 20, run: () => new Promise(() => {}) }] });
    expect(record.steps[0].problem.code).toBe("step.timeout");
  });

  it.each([1, 200, 450, 460, 470, 480, 490, 500, 700, 3000])("follows an abort at %i ms", async (atMs) => {
    const toggle = async ({ bench }) => {
      for (;;) await bench.mouse.battery.off().then(() => bench.mouse.battery.on());
    };
    const abort = ({ run: started, clock }) =>
      clock.watch(atMs, () => started.abort({ code: "test", message: "stop" }));
    const { record, mode } = await runLive({ steps: [powersMouse(toggle), measuring(0)] }, abort);
    expect([record.outcome, mode]).toEqual(["aborted", "off"]);
  });

  it("a silent instrument is noticed during a long wait, and the others are made safe", async () => {
    const silence = ({ clock, faults }) =>
      clock.watch(2000, () => Object.assign(faults.get("buttons"), { silent: true }));
    const { record, mode } = await runLive(
      { steps: [powersMouse(({ clock }) => clock.sleep(50_000))] },
      silence,
    );
    expect([record.outcome, mode]).toEqual(["error", "off"]);
    expect(record.problems[0].message).toMatch(/^buttons: /);
    expect(record.durationSeconds).toBeLessThan(30);
  });

  it("a unit is not blamed while an instrument is silent", async () => {
    let silence;
    const failsWithSilentBoard = ({ fail }) => {
      silence();
      fail("no input");
    };
    const { record } = await runLive({ steps: [powersMouse(failsWithSilentBoard)] }, ({ faults }) => {
      silence = () => Object.assign(faults.get("buttons"), { silent: true });
    });
    expect(outcomes(record)).toEqual(["error", "error"]);
  });
});

it("stores options, prompts, attachments and the same record that it returns", async () => {
  const outDirectory = mkdtempSync(join(tmpdir(), "hidbench-"));
  onTestFinished(() => rmSync(outDirectory, { recursive: true }));
  const step = {
    name: "look",
    measures: { led: { equals: "lit" } },
    async run({ measure, prompt, attach, options }) {
      measure("led", await prompt({ message: "Is the LED lit?", choices: ["lit", "dark"] }));
      attach("wait.txt", `${options.wait} s`);
    },
  };
  const record = await run(
    { options: { wait: { default: 1, unit: "s" } }, steps: [step] },
    { outDirectory, set: { wait: "2min" } },
  );
  const read = (file) => readFileSync(join(outDirectory, record.id, file), "utf8");
  expect(JSON.parse(read("record.json"))).toEqual(record);
  expect(record).toMatchObject({ outcome: "pass", options: { wait: 120 } });
  expect(read(record.steps[0].attachments[0].file)).toBe("120 s");
});
