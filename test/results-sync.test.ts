import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { CentralDatabase } from "../results/database/central-database.js";
import { ResultsIndex } from "../results/database/results-index.js";
import { syncResults } from "../results/database/sync.js";
import { expectLineWeek, storeLineWeek } from "../results/fixtures/line-week.test-support.js";
import { idleCurrent, sampleRecord, storeSampleRun } from "../results/fixtures/sample-runs.test-support.js";
import { scratchFolder } from "../results/fixtures/scratch-folder.test-support.js";
import { hidbench } from "./support/hidbench-process.js";
import { createPostgres, type Postgres } from "./support/postgres.js";

let postgres: Postgres;

beforeAll(async () => {
  postgres = await createPostgres();
  await postgres.start();
});

afterAll(() => postgres.remove());

const resultsAt = (url, args) =>
  hidbench(["results", ...args], { env: { ...process.env, HIDBENCH_DATABASE_URL: url } });

async function newDatabase(name) {
  await postgres.query("postgres", `CREATE DATABASE ${name}`);
  const central = await CentralDatabase.open(postgres.url(name));
  onTestFinished(() => central.close());
  const results = (...args) => resultsAt(postgres.url(name), args);
  return { central, results };
}

test("four stations sync while the server crashes, stops and starts again, and each record arrives once", async () => {
  const { central, results } = await newDatabase("line");
  const stations = [1, 2, 3, 4].map((number) => ({ name: `line-${number}`, out: scratchFolder() }));
  const ids = [];
  const readings = Array.from({ length: 20 }, (_, index) => idleCurrent(40e-6, { name: `m${index}` }));
  const testUnits = (count) => {
    for (const { name, out } of stations) {
      for (let unit = 0; unit < count; unit++) {
        ids.push(
          storeSampleRun(out, { station: name, serial: `KB${ids.length}`, steps: [{ readings }] }).record.id,
        );
      }
    }
  };
  const syncAll = (...flags) =>
    Promise.all(stations.map(({ out }) => results("sync", "--out", out, ...flags)));
  const statuses = async (syncing) => (await syncing).map(({ status }) => status);
  const arrived = async () => (await central.search({ virtual: false })).total;

  // All four meet an empty database, and race to migrate it.
  testUnits(2);
  expect(await statuses(syncAll())).toEqual([0, 0, 0, 0]);

  for (const how of ["crash", "cleanly"]) {
    const before = await arrived();
    testUnits(100);
    const interrupted = syncAll();
    await expect.poll(arrived, { interval: 20, timeout: 60_000 }).toBeGreaterThan(before);
    await postgres.stop(how);
    expect(await statuses(interrupted)).toContain(3);

    testUnits(3);
    for (const { status, stderr } of await syncAll()) {
      expect([status, stderr]).toEqual([3, expect.stringContaining("Cannot reach the results database")]);
    }
    await expect(arrived()).rejects.toMatchObject({ code: "storage.unreachable" });
    await postgres.start();
    expect(await arrived()).toBeLessThan(ids.length - 12);
    expect(await statuses(syncAll())).toEqual([0, 0, 0, 0]);
    expect(await arrived()).toBe(ids.length);
  }

  // As if every reply had been lost.
  for (const { stdout } of await syncAll("--rebuild", "--json")) {
    expect(JSON.parse(stdout)).toEqual({ stored: 0, alreadyThere: ids.length / 4, problems: [] });
  }
  for (const table of ["hidbench_runs", "hidbench_records"]) {
    expect((await postgres.query("line", `SELECT id FROM ${table}`)).split("\n").sort()).toEqual(ids.sort());
  }
  expect(await postgres.query("line", "SELECT count(*) FROM hidbench_values")).toBe(String(20 * ids.length));
  const { scenarios } = JSON.parse((await results("stats", "--central", "--json")).stdout);
  expect(scenarios[0].yield).toMatchObject({ units: ids.length, firstPass: 1 });
});

test("PostgreSQL gives the same answers as the local index, and a second database gets every record too", async () => {
  const out = scratchFolder();
  storeLineWeek(out);
  const index = await ResultsIndex.open(out);
  onTestFinished(() => index.close());
  for (const name of ["week", "week_again"]) {
    const { central } = await newDatabase(name);
    expect(await syncResults(index, central)).toEqual({ stored: 9, alreadyThere: 0, problems: [] });
    expect(await syncResults(index, central)).toEqual({ stored: 0, alreadyThere: 0, problems: [] });
    await expectLineWeek(central);
  }
});

test("a resumed run replaces its aborted record, but no verdict is ever replaced", async () => {
  const { central, results } = await newDatabase("revisions");
  const finished = sampleRecord({ steps: [{}, {}] });
  const aborted = { ...sampleRecord(), outcome: "aborted" };
  expect(await central.receive([aborted, finished, aborted])).toEqual(["stored", "stored", "present"]);
  expect(await central.record(finished.id)).toEqual(finished);

  const out = scratchFolder();
  const file = join(storeSampleRun(out, { steps: [{ ending: "fail" }] }).path, "record.json");
  await results("sync", "--out", out);
  writeFileSync(file, readFileSync(file, "utf8").replaceAll('"fail"', '"pass"'));
  expect(await results("sync", "--out", out, "--rebuild")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("differs from the record that the database holds"),
  });
  expect((await central.totals({ virtual: false })).outcomes).toMatchObject({ pass: 1, fail: 1 });
});

test("a newer schema is refused, and no message shows the password", async () => {
  const { central, results } = await newDatabase("future");
  await central.identity();
  await postgres.query("future", "UPDATE hidbench_state SET value = '99' WHERE name = 'schema'");
  expect(await results("list", "--central")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("schema 99"),
  });

  const absent = postgres.url("absent").replace("bench@", "bench:s3cret@");
  for (const [url, status] of [
    [absent, 3],
    [absent.replace("s3cret", "s3cret/x"), 2],
    [absent.replace("postgres:", "mysql:"), 2],
  ]) {
    const finished = await resultsAt(url, ["list", "--central"]);
    expect(finished).toMatchObject({ status, stderr: expect.not.stringContaining("s3cret") });
  }
});
