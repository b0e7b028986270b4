// What a script that calls `hidbench run` relies on, and the serial-number prompt on a real terminal.

import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { HIDBENCH, hidbench, until } from "./support/hidbench-process.js";

const SCENARIO = `console.log("loading");
export default { name: "noisy", steps: [{ name: "a", run() { process.stdout.write("running"); } }] };`;

function folderWith(files) {
  const cwd = mkdtempSync(join(tmpdir(), "hidbench-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return cwd;
}

it("--json prints the record alone, whatever the scenario prints", async () => {
  const cwd = folderWith({ "s.mjs": SCENARIO });
  const { stdout, stderr } = await hidbench(["run", "s.mjs", "--json"], { cwd });
  expect(JSON.parse(stdout).outcome).toBe("pass");
  expect(stderr).toMatch(/loading.*running/s);
});

it("a scenario that exits as it is loaded has not passed", async () => {
  const cwd = folderWith({ "s.mjs": "process.exit(0);" });
  expect((await hidbench(["run", "s.mjs"], { cwd })).status).toBe(3);
});

it("a bench.yaml that links to nothing does not pass a unit on the simulator", async () => {
  const cwd = folderWith({});
  symlinkSync("unmounted/line-1.yaml", join(cwd, "bench.yaml"));
  expect((await hidbench(["run", "radio"], { cwd })).status).toBe(2);
});

it("an --out that cannot be made is an error, not a hang", async () => {
  const options = { cwd: folderWith({ file: "" }), timeout: 20_000, killSignal: "SIGKILL" } as const;
  for (const out of ["file", "/proc/hidbench"]) {
    expect((await hidbench(["run", "radio", "--out", out], options)).status).toBe(3);
  }
});

describe("the serial-number prompt", () => {
  function atPrompt() {
    const cwd = folderWith({ "s.mjs": SCENARIO, "bench.yaml": "name: desk" });
    const command = `EXEC:${process.execPath} ${HIDBENCH} run s.mjs,pty,setsid,ctty,stderr`;
    const terminal = spawn("socat", ["-", command], { cwd });
    onTestFinished(() => void terminal.kill());
    let screen = "";
    terminal.stdout.on("data", (data) => (screen += data));
    const ended = new Promise((resolve) => terminal.on("close", () => resolve(screen)));
    const answer = async (nth, keys) => {
      await until("it asks", () => screen.split("Serial number:").length > nth);
      terminal.stdin.write(keys);
    };
    return { runs: join(cwd, "runs"), answer, ended };
  }

  it("asks again after a blank scan", async () => {
    const { runs, answer, ended } = atPrompt();
    await answer(1, " \t\n");
    await answer(2, "KB1\n");
    expect(await ended).toMatch(/is empty.*PASS.*unit KB1/s);
    expect(readdirSync(runs).filter((name) => !name.startsWith("."))).toHaveLength(1);
  });

  it("stores nothing after Ctrl-C", async () => {
    const { runs, answer, ended } = atPrompt();
    await answer(1, "\x03");
    await ended;
    expect(existsSync(runs)).toBe(false);
  });
});
