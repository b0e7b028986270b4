import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it, onTestFinished } from "vitest";
import { scratchFolder } from "../drivers/files/fixtures/scratch.test-support.js";
import { HIDBENCH, hidbench, startHidbench, until } from "./support/hidbench-process.js";
import { pacedTimeline, servePty } from "./support/serve-emulators.js";
import { serveBench } from "./support/served-bench.js";

const repository = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const RELAYS = { driver: "lcus-relay", channels: 2 };

async function serve(instruments, wiring) {
  const bench = await serveBench({ instruments, wiring });
  onTestFinished(bench.close);
  return bench;
}

const serveRelays = () => serve({ relays: RELAYS }, { keyboard: { battery: "relays.1" } });

function runFolderIn(cwd: string): string {
  return join(
    "runs",
    readdirSync(join(cwd, "runs")).find((name) => /^\d{8}T/.test(name)),
  );
}

async function replayIn(cwd: string, ...flags: string[]) {
  const { status, stdout, stderr } = await hidbench(["replay", runFolderIn(cwd), "--json", ...flags], {
    cwd,
  });
  return { status, stderr, ...JSON.parse(stdout || "{}") };
}

const AGREES = { status: 0, agrees: true, sameTiming: true, divergence: null, differences: [] };

describe("init and doctor", () => {
  it("go from an empty folder to a run, and overwrite nothing", async () => {
    const { folder: cwd, write } = scratchFolder();
    const withoutUdevadm = await hidbench(["init"], { cwd, env: { PATH: "" } });
    expect(withoutUdevadm).toMatchObject({ status: 0, stdout: expect.stringContaining("apt install udev") });
    expect((await hidbench(["run", "first-check.ts"], { cwd })).stdout).toMatch(/PASS.*virtual bench/);
    const edited = write("bench.yaml", "name: [");
    expect((await hidbench(["init"], { cwd })).stdout).toContain("Kept bench.yaml");
    expect(readFileSync(edited, "utf8")).toBe("name: [");
    expect((await hidbench(["doctor"], { cwd })).status).toBe(2);
  });

  it("tell a good port from a missing one and from the wrong firmware", async () => {
    const bench = await serve({ relays: { driver: "lcus-relay" }, tester: { driver: "mtk" } }, {});
    const [relays, tester] = [...readFileSync(bench.benchFile, "utf8").matchAll(/port: (.*)/g)].map(
      ([, path]) => path,
    );
    const { folder: cwd } = scratchFolder();
    const use = [`${relays}=lcus-relay`, `${tester}=ppk2`, `${join(cwd, "absent")}=mtk`];
    await hidbench(["init", ...use.flatMap((pair) => ["--use", pair])], { cwd });
    const { status, stdout } = await hidbench(["doctor", "--json"], { cwd });
    const codes = JSON.parse(stdout).instruments.map(({ problems }) => problems.map(({ code }) => code));
    expect(codes).toEqual([[], [expect.stringMatching(/timeout|bad-reply/)], ["instrument.not-found"]]);
    expect(status).toBe(3);
  });
});

describe("console", () => {
  it.each([
    ["the end of input", 0],
    ["SIGTERM", 143],
  ])("owns the relays until %s, and then opens them", async (ending, expectedStatus) => {
    const { benchFile, closedContacts } = await serveRelays();
    const { child, ended } = startHidbench(["console", "--bench", benchFile], { stdio: "pipe" });
    child.stdin.write(`on keyboard.battery\n${ending === "SIGTERM" ? "wait 100s\n" : ""}`);
    await until("the relay closes", () => closedContacts.size > 0);
    if (ending === "SIGTERM") child.kill(ending);
    else {
      expect((await hidbench(["doctor", "--bench", benchFile])).stdout).toMatch(
        new RegExp(`PROBLEM.*\n.*${child.pid}`),
      );
      child.stdin.end();
    }
    expect(await ended).toMatchObject({
      status: expectedStatus,
      stdout: expect.stringContaining("safe state"),
    });
    expect([...closedContacts]).toEqual([]);
  });
});

describe("record and replay", () => {
  it("repeat the whole virtual production test", async () => {
    const { folder: cwd } = scratchFolder();
    expect((await hidbench(["run", "production", "--record", "--fault", "dead-key"], { cwd })).status).toBe(
      1,
    );
    expect(await replayIn(cwd)).toMatchObject({ ...AGREES, recordedOutcome: "fail" });
  });

  it("repeat a run made in real time, value for value, with the instruments gone", async () => {
    const { folder: cwd, write } = scratchFolder();
    const bench = await serve(
      { relays: { driver: "firmata-relay" }, meter: { driver: "ppk2" }, tester: { driver: "mtk" } },
      { keyboard: { battery: "relays.1", meter: "meter" }, radio: { tester: "tester" } },
    );
    const scenario = write(
      "timed.mjs",
      `export default { name: "timed", needs: ["keyboard.battery", "keyboard.meter", "radio.tester"], steps: [{
        name: "timed", measures: { closedAt: {}, amps: {}, reply: {} },
        async run({ bench, measure }) {
          measure("closedAt", (await bench.keyboard.battery.on()).atMs);
          const [reply, { mean }] = await Promise.all([bench.radio.tester.command("ZZ"), bench.keyboard.meter.sample(300)]);
          measure("reply", reply.join());
          measure("amps", mean);
        } }] };`,
    );
    await hidbench(["run", scenario, "--record", "--bench", bench.benchFile, "--serial", "1"], { cwd });
    await bench.close();
    expect(await replayIn(cwd, "--scenario", scenario)).toMatchObject({ ...AGREES, measurementsCompared: 3 });
  });

  it("repeat an unplugging", async () => {
    const { folder: cwd, write } = scratchFolder();
    const bench = await serveRelays();
    const scenario = write(
      "clicks.mjs",
      `export default { name: "clicks", needs: ["keyboard.battery"], steps: [{ name: "clicks",
        async run({ bench }) { for (;;) await bench.keyboard.battery.press(100); } }] };`,
    );
    const { ended } = startHidbench(
      ["run", scenario, "--record", "--bench", bench.benchFile, "--serial", "1"],
      { cwd },
    );
    await until("the relay closes", () => bench.closedContacts.size > 0);
    await bench.unplug("relays");
    expect((await ended).status).toBe(3);
    expect(await replayIn(cwd, "--scenario", scenario)).toMatchObject({
      ...AGREES,
      recordedOutcome: "error",
    });
  });
});

describe("examples", () => {
  it("the scenario runs on a rehearsal of the full bench, with its limits file", async () => {
    const { folder: cwd, write } = scratchFolder();
    cpSync(repository("examples"), cwd, { recursive: true });
    for (const name of ["minimal-bench.yaml", "full-bench.yaml"]) {
      expect((await hidbench(["doctor", "--udev-rules", "--bench", name], { cwd })).stdout).toContain("05df");
      write("bench.yaml", `virtual: true\n${readFileSync(join(cwd, name), "utf8")}`);
      expect(await hidbench(["doctor"], { cwd })).toMatchObject({ status: 0 });
    }
    const record = JSON.parse((await hidbench(["run", "idle-check.ts", "--json"], { cwd })).stdout);
    expect(record.outcome).toBe("pass");
    expect(record.steps[0].measurements[0].limits.max).toBeCloseTo(55e-6, 12);
  });

  it("the driver works its board from a folder with no node_modules", async () => {
    const heard: string[] = [];
    let [send, unread] = [(_bytes: Uint8Array) => {}, ""];
    const board = {
      pacedByBaudRate: false,
      connect: (sender) => (send = sender),
      disconnect() {},
      receive(bytes) {
        const lines = (unread + Buffer.from(bytes)).split("\n");
        unread = lines.pop();
        heard.push(...lines);
        for (const line of lines) send(Buffer.from(line === "ID" ? "TEXTRELAY 1.0\r\n" : "OK\r\n"));
      },
    };
    const port = await servePty(board, pacedTimeline());
    onTestFinished(port.close);
    const { folder: cwd, write } = scratchFolder();
    cpSync(repository("examples/own-driver"), cwd, { recursive: true });
    write("bench.yaml", readFileSync(join(cwd, "bench.yaml"), "utf8").replace("/dev/ttyACM0", port.path));
    write(
      "bind.mjs",
      `export default { name: "bind", needs: ["keyboard.bind"], steps: [{ name: "bind", measures: { at: {} },
        run: async ({ bench, measure }) => measure("at", (await bench.keyboard.bind.on()).atMs) }] };`,
    );
    expect(await hidbench(["run", "bind.mjs", "--serial", "1", "--record"], { cwd })).toMatchObject({
      status: 0,
    });
    expect(heard).toEqual(["ID", "CLEAR", "SET 2 1", "CLEAR"]);
    expect(await replayIn(cwd, "--scenario", "bind.mjs")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--driver"),
    });
    expect(await replayIn(cwd, "--scenario", "bind.mjs", "--driver", "text-relay.ts")).toMatchObject(AGREES);
  });
});

it("hidbench/vitest opens a physical bench's relays after a test that failed", async () => {
  const { benchFile, closedContacts } = await serveRelays();
  const { folder: cwd, write } = scratchFolder();
  mkdirSync(join(cwd, "node_modules/hidbench"), { recursive: true });
  cpSync(repository("package.json"), join(cwd, "node_modules/hidbench/package.json"));
  symlinkSync(dirname(HIDBENCH), join(cwd, "node_modules/hidbench/dist"));
  symlinkSync(repository("node_modules/vitest"), join(cwd, "node_modules/vitest"));
  write(
    "own.test.mjs",
    `import { expect, test } from "hidbench/vitest";
    test("fails", async ({ bench, clock }) => {
      await bench.keyboard.battery.on();
      await clock.sleep(200);
      expect(2).toBeWithinLimits({ max: 1 });
    });
    test("is not wired", ({ bench }) => expect(() => bench.mouse.battery).toThrow("not wired"));`,
  );
  const env = { PATH: process.env.PATH, HIDBENCH_BENCH: benchFile };
  const vitest = spawn(
    process.execPath,
    [
      repository("node_modules/vitest/vitest.mjs"),
      "run",
      "--testTimeout=60000",
      "--reporter=json",
      "--outputFile=out.json",
    ],
    { cwd, env, stdio: "ignore" },
  );
  const closed = once(vitest, "close");
  await until("the relay closes", () => closedContacts.size > 0);
  await closed;
  const [{ assertionResults }] = JSON.parse(readFileSync(join(cwd, "out.json"), "utf8")).testResults;
  expect(assertionResults).toMatchObject([
    { status: "failed", failureMessages: [expect.stringContaining("expected 2 to be ≤ 1")] },
    { status: "passed" },
  ]);
  expect([...closedContacts]).toEqual([]);
});
