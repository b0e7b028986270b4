import { expect, it } from "vitest";
import { defineScenario } from "../scenario/scenario.js";
import { defaultVirtualBench } from "../virtual/default-bench.js";
import { runVirtual } from "../virtual/run-virtual.js";
import { calibrationProblem } from "./calibration.js";

it("is good through its due date, and overdue the morning after", () => {
  const meter = { name: "meter", calibrationDue: "2026-03-31" };
  expect(calibrationProblem(meter, new Date(2026, 2, 31, 23, 59))).toBeUndefined();
  expect(calibrationProblem(meter, new Date(2026, 3, 1, 0, 1))).toContain("2026-03-31");
});

it("an overdue instrument draws a warning in the run's log", async () => {
  const config = defaultVirtualBench();
  config.instruments.set("relays", { ...config.instruments.get("relays"), calibrationDue: "2001-02-03" });
  const scenario = defineScenario({
    name: "click",
    needs: ["bridge.bind"],
    steps: [{ name: "none", run() {} }],
  });
  const { log } = await runVirtual(scenario, { config });
  expect(log).toMatchObject([
    { level: "warning", message: "relays: its calibration was due on 2001-02-03." },
  ]);
});
