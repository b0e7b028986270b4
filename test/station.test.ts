import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { loadScenario } from "../bench/scenario/load-scenario.js";
import { sideBySide } from "../bench/station/side-by-side.test-support.js";
import { hidbench, until } from "./support/hidbench-process.js";
import { createPostgres } from "./support/postgres.js";
import { SEEDS } from "./support/scenarios.js";
import { serveBench } from "./support/served-bench.js";
import { startStation, WITH_MEMORY_PROBE } from "./support/station.js";

function scratch(work) {
  const folder = mkdtempSync(join(tmpdir(), "hidbench-station-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const [scenario, out] = [join(folder, "live.mjs"), join(folder, "runs")];
  writeFileSync(
    scenario,
    `export default { name: "live", needs: ["mouse.battery"], steps: [{ name: "live",
      async run({ bench, clock }) { await bench.mouse.battery.on(); ${work} } }] };`,
  );
  const runFiles = (name) =>
    readdirSync(out)
      .filter((run) => !run.startsWith("."))
      .map((run) => join(out, run, name));
  return {
    args: ["--scenario", scenario, "--out", out],
    runFiles,
    outcomes: () => runFiles("record.json").map((path) => JSON.parse(readFileSync(path, "utf8")).outcome),
  };
}

async function started(args, env) {
  const station = await startStation(args, env);
  onTestFinished(station.stop);
  return station;
}

describe("on real ports", () => {
  const BENCH = {
    instruments: { relays: { driver: "lcus-relay", channels: 2 } },
    fixtures: { a: { mouse: { battery: "relays.1" } }, b: { mouse: { battery: "relays.2" } } },
  };

  async function bothLive(work = "await clock.sleep(50_000);") {
    const served = await serveBench(BENCH);
    onTestFinished(served.close);
    const files = scratch(work);
    const args = [...files.args, "--bench", served.benchFile];
    const station = await started(args);
    for (const fixture of [0, 1]) await station.post("start", { fixture, serial: `S${fixture}` });
    await until("both units have power", () => served.closedContacts.size === 2);
    return { ...files, args, station, closed: () => [...served.closedContacts] };
  }

  it("an abort leaves the neighbour's relay closed, and a signal ends every run safely", async () => {
    const { station, closed, outcomes, runFiles } = await bothLive();
    await station.post("abort", { fixture: 0, run: (await station.state()).fixtures[0].run.id });
    await station.stateWhere(({ fixtures }) => !fixtures[0].isBusy);
    expect(closed()).toEqual(["relays.2"]);
    expect((await station.post("start", { fixture: 0, serial: "S2", fault: "dead-key" })).status).toBe(400);
    expect((await station.stop()).status).toBe(143);
    expect([closed(), outcomes()]).toEqual([[], ["aborted", "aborted"]]);
    expect(runFiles("report.html").map(existsSync)).toEqual([true, true]);
  });

  it("an unhandled error ends every run safely, as a bench error", async () => {
    const { station, closed, outcomes } = await bothLive(
      `process.once("SIGUSR2", () => { throw new Error("stray"); }); await clock.sleep(50_000);`,
    );
    await station.stateWhere(({ fixtures }) => fixtures.every(({ run }) => run.seconds > 2));
    station.child.kill("SIGUSR2");
    expect((await station.ended).status).toBe(3);
    expect([closed(), outcomes()]).toEqual([[], ["error", "error"]]);
  });

  it("after a kill the guard opens the relays, and the next start recovers the records", async () => {
    const { station, args, closed, outcomes } = await bothLive();
    station.child.kill("SIGKILL");
    await station.ended;
    expect(closed()).toEqual([]);
    await started(args);
    expect(outcomes()).toEqual(["aborted", "aborted"]);
  });
});

describe("who may use it", () => {
  const statusOf = ({ origin }, path, headers, body) =>
    new Promise((resolve, reject) => {
      const method = body === undefined ? "GET" : "POST";
      request(origin + path, { method, headers, agent: false }, (response) =>
        resolve(response.resume().statusCode),
      )
        .on("error", reject)
        .end(body);
    });

  it("refuses another host name, another origin and bad requests, and moves nothing", async () => {
    const { args, runFiles } = scratch("");
    const station = await started(args);
    const { origin } = station;
    const order = JSON.stringify({ fixture: 0, serial: "S1" });
    for (const path of ["/", "/events", "/report"])
      expect(await statusOf(station, path, { host: "example.com" })).toBe(403);
    expect(
      await statusOf(station, "/api/start", { host: "example.com", origin: "http://example.com" }, order),
    ).toBe(403);
    for (const headers of [{}, { origin: "null" }, { origin: "http://127.0.0.1:1" }])
      for (const name of ["start", "answer", "abort"])
        expect(await statusOf(station, `/api/${name}`, headers, order)).toBe(403);
    for (const [body, status] of [
      ["{", 400],
      ['{"fixture":0}', 400],
      ['{"fixture":7,"serial":"S"}', 404],
      [" ".repeat(20_000), 413],
    ])
      expect(await statusOf(station, "/api/start", { origin }, body)).toBe(status);
    expect(await statusOf(station, "/api/start", { origin })).toBe(404);
    expect(runFiles("")).toEqual([]);
    expect((await fetch(origin)).headers.get("content-security-policy")).toContain("default-src 'none'");

    const taken = await hidbench(["station", ...args, "--port", new URL(origin).port]);
    expect([taken.status, taken.stderr]).toEqual([2, expect.stringContaining("Cannot listen")]);
  });

  it("with a token, serves nothing without it", async () => {
    const token = "a+token/of-some=length";
    const station = await started(scratch("").args, { HIDBENCH_STATION_TOKEN: token });
    for (const path of ["/", "/events", "/?token=wrong"]) expect(await statusOf(station, path, {})).toBe(401);
    expect((await station.post("start", { fixture: 0, serial: "S1" })).status).toBe(401);
    const welcome = await fetch(`${station.origin}/?token=${token}`, { redirect: "manual" });
    expect(await statusOf(station, "/", { cookie: welcome.headers.get("set-cookie").split(";")[0] })).toBe(
      200,
    );
    expect(await statusOf(station, "/", { authorization: `Bearer ${token}` })).toBe(200);
    expect((await station.stop()).stdout).not.toContain(token);
  });
});

it("goes on testing while PostgreSQL is down, then shows every station's runs", async () => {
  const postgres = await createPostgres();
  onTestFinished(postgres.remove);
  const env = { HIDBENCH_DATABASE_URL: postgres.url("postgres") };
  const stations = await Promise.all(
    ["one", "two"].map((name) => started([...scratch("").args, "--station", name], env)),
  );
  for (const [at, station] of stations.entries()) {
    expect((await station.test(0, `S${at}`)).run.verdict.outcome).toBe("pass");
    await station.stateWhere(({ results }) => results.sync.state === "held");
  }
  await postgres.start();
  for (const station of stations) {
    await station.test(1, "again");
    await station.stateWhere(({ results }) => results.sync.state === "sent");
  }
  await expect
    .poll(() => postgres.query("postgres", "SELECT count(*) FROM hidbench_records"), { timeout: 30_000 })
    .toBe("4");
  const search = { virtual: true, limit: 10, offset: 0 };
  const { runs } = await stations[0].ask("search", { central: true, search });
  expect(runs.map(({ station }) => station).sort()).toEqual(["one", "one", "two", "two"]);
  const { id } = runs.find(({ serial }) => serial === "S1");
  expect(await (await fetch(`${stations[0].origin}/report?run=${encodeURIComponent(id)}`)).text()).toContain(
    ">S1<",
  );
});

it("holds virtual time to --speed", async () => {
  const station = await started([...scratch("await clock.sleep(10_000);").args, "--speed", "10"]);
  const startMs = performance.now();
  expect((await station.test(0, "S1")).run.seconds).toBeGreaterThan(10);
  expect(performance.now() - startMs).toBeGreaterThan(900);
});

it("keeps nothing of a unit that has gone", async () => {
  const station = await started(
    [...scratch("await clock.sleep(50);").args, "--speed", "0"],
    WITH_MEMORY_PROBE,
  );
  const heapAfter = async (units) => {
    const testAll = async (fixture) => {
      for (let unit = 0; unit < units / 2; unit++) await station.test(fixture, `S${fixture}-${unit}`);
    };
    await Promise.all([0, 1].map(testAll));
    return (await station.memory()).heapUsed;
  };
  const warm = await heapAfter(100);
  // A virtual kit that stayed on the medium would hold several times this.
  expect(((await heapAfter(200)) - warm) / 200).toBeLessThan(6000);
});

describe.each(SEEDS)("production side by side, seed %i", async (seed) => {
  const { scenario } = await loadScenario("production");
  const outcomesOf = async (neighbour) =>
    (
      await sideBySide(seed, [
        { scenario, ...neighbour },
        { scenario, startsAtMs: (seed * 1777) % 9000 },
      ])
    ).map(({ outcome }) => outcome);

  it("passes both units", async () => expect(await outcomesOf({})).toEqual(["pass", "pass"]));

  it("passes a unit whose neighbour is aborted", async () =>
    expect(await outcomesOf({ abortedAfterMs: 3900 + ((seed * 433) % 16_000) })).toEqual([
      "aborted",
      "pass",
    ]));

  it("passes a unit whose neighbour has lost its bind and asks on every channel", async () =>
    expect(await outcomesOf({ faults: ["mouse-forgets-bind"] })).toEqual(["fail", "pass"]));
});
