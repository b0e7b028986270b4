import { beforeAll, expect, it } from "vitest";
import { runVirtual } from "../bench/virtual/run-virtual.js";
import { badSteps, measured } from "../scenarios/shared/record.test-support.js";

function transitionsIn(record) {
  return record.steps.flatMap(({ name, figures = [] }) =>
    (figures.find(({ title }) => title === "Transitions")?.rows ?? []).map(
      ([from, event, to, coverage, , walk]) => ({
        label: `${name}: ${from} ${event} ${to}`,
        ...{ name, from, event, to, coverage, walk },
      }),
    ),
  );
}

/** Makes one of a virtual unit's machines ignore one transition. */
function cutOut(kit, { name, from, event, to }) {
  const [unit, machine] = name.split(" ");
  const runner = machine === "application" ? kit[unit].application : (kit[unit].link ?? kit[unit]).machine;
  const { onStep } = runner;
  const send = runner.send.bind(runner);
  const targetOf = (type) => {
    const { node } = runner;
    runner.onStep = () => {};
    send(type);
    const { state } = runner;
    Object.assign(runner, { node, onStep });
    return state;
  };
  runner.send = (type) => !(type === event && runner.state === from && targetOf(type) === to) && send(type);
}

let good: Awaited<ReturnType<typeof runVirtual>>;
beforeAll(async () => {
  good = await runVirtual("conformance", { strict: true });
});

it("covers every transition that the fixtures can cause", () => {
  const transitions = transitionsIn(good);
  expect(good.outcome).toBe("pass");
  expect(transitions).toHaveLength(128);
  expect(
    transitions.flatMap(({ label, coverage }) => (coverage === "covered" ? [] : `${label} ${coverage}`)),
  ).toEqual([
    "bridge protocol: ping UNBIND_GESTURE ping unreachable",
    "bridge protocol: ping POWER_OFF off unreachable",
    "bridge protocol: ping BIND_BUTTON bind unreachable",
    "keyboard protocol: off POWER_ON idle unreachable",
    "mouse protocol: off POWER_ON idle unreachable",
  ]);
});

it("sees each covered transition: a unit without it fails that transition's walk", async () => {
  // Losing power stops a unit whatever its machine does. The other two only record what other code has done,
  // and that code is broken in the next test.
  const cuttable = transitionsIn(good).filter(
    ({ coverage, event }) =>
      coverage === "covered" && !/^(POWER_OFF|STOP|GHOST|KISSBIND_REQUEST)$/.test(event),
  );
  const unseen = [];
  for (const transition of cuttable) {
    const { outcome } = await runVirtual("conformance", {
      strict: true,
      set: { replay: transition.walk },
      onStart: async (_, backend) => cutOut((await backend.world()).fixtures[0].kit, transition),
    });
    if (outcome !== "fail") unseen.push(transition.label);
  }
  expect(cuttable.length).toBeGreaterThan(80);
  expect(unseen).toEqual([]);
});

it.each([
  ["no-ghost-detection", "keyboard application: active GHOST ghosted"],
  ["no-keep-alive", "keyboard application: idle KEY active"],
  ["no-stuck-key-guard", "keyboard application: active STOP off"],
  ["keyboard-never-sleeps", "keyboard application: active ALL_SENT idle"],
  ["always-accepts-kissbind", "bridge protocol: data KISSBIND_REQUEST data"],
  ["bridge-ignores-unbind", "bridge protocol: data UNBIND_GESTURE data"],
  ["no-noise-hop", "bridge protocol: data NOISE ping"],
  ["bridge-forgets-bind", "keyboard protocol: off POWER_ON kissBind"],
  ["bind-lost-at-power-off", "keyboard protocol: off POWER_ON reconnect"],
  ["mouse-ignores-unbind", "mouse protocol: data UNBIND_GESTURE halted"],
  ["no-briefcase-mode", "mouse application: disconnected ATTEMPTS_USED_UP briefcase"],
])("catches %s in the walk for %s", async (fault, label) => {
  const replay = transitionsIn(good).find((transition) => transition.label === label).walk;
  expect((await runVirtual("conformance", { strict: true, set: { replay }, faults: [fault] })).outcome).toBe(
    "fail",
  );
});

it("does not count a transition at which the unit diverged", async () => {
  const record = await runVirtual("conformance", { faults: ["no-ghost-detection"] });
  expect(badSteps(record)).toEqual(["keyboard application", "random walks"]);
  expect(transitionsIn(record).find(({ event }) => event === "GHOST").coverage).toBe("missed");
  expect(measured(record, "keyboard.application.divergences").note).toContain("X down");
});

// This bridge's home is channel 0 with PN code 0, where binds and the radio tester begin too.
it("passes a bridge that lives on the bind network", async () => {
  const record = await runVirtual("conformance", { seed: 801, strict: true, set: { walkSeed: "2" } });
  expect(record.log[0].message).toContain("channel 0, PN code 0");
  expect(badSteps(record)).toEqual([]);
});
