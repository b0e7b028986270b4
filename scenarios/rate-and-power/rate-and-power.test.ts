import { expect, it } from "vitest";
import { runVirtual } from "../../bench/virtual/run-virtual.js";
import { measured } from "../shared/record.test-support.js";

it("passes a good keyboard strictly, with 32 packets to a power step", async () => {
  const record = await runVirtual("rate-and-power", { strict: true, set: { unit: "keyboard" } });
  expect(record).toMatchObject({ outcome: "pass", notMeasured: [] });
  expect(measured(record, "keyboard.packetsPerPowerStep").value).toBe(32);
});
