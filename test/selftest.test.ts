import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { FAULTS } from "../bench/virtual/faults.js";
import { hidbench, startHidbench, until } from "./support/hidbench-process.js";

it("catches every fault and rejects no good unit", { timeout: 600_000 }, async () => {
  const { status, stdout, stderr } = await hidbench(["selftest", "--json"]);
  const { faults, goodUnits, falseRejects } = JSON.parse(stdout);
  expect(faults.map(({ name }) => name)).toEqual(Object.keys(FAULTS));
  expect(faults.filter(({ caught }) => !caught)).toEqual([]);
  expect(faults).toContainEqual({ name: "dead-key", caught: true, caughtBy: "production: keys" });
  expect(goodUnits).toBeGreaterThanOrEqual(200);
  expect({ status, falseRejects }, stderr).toEqual({ status: 0, falseRejects: 0 });
});

it("leaves no worker and no file behind when it is stopped", async () => {
  const scratch = mkdtempSync(join(tmpdir(), "hidbench-"));
  onTestFinished(() => rmSync(scratch, { recursive: true, force: true }));
  const { child, ended } = startHidbench(["selftest", "--json"], {
    env: { ...process.env, TMPDIR: scratch },
  });
  await until("a run has begun", () =>
    readdirSync(scratch).some((folder) => readdirSync(join(scratch, folder)).length > 0),
  );
  child.kill("SIGTERM");
  // The workers share its standard error, so this waits for them too.
  expect(await ended).toMatchObject({ status: 143, stdout: "" });
  expect(readdirSync(scratch)).toEqual([]);
});
