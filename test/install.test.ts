import { execFile, spawn } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { until } from "./support/hidbench-process.js";

const run = promisify(execFile);
const scratch = mkdtempSync(join(tmpdir(), "hidbench-install-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

// Under `npm run`, these would point the inner npm back at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/i.test(name)),
);

let packed;
beforeAll(async () => {
  const { stdout } = await run("npm", ["pack", "--json", "--ignore-scripts", "--pack-destination", scratch], {
    env,
  });
  [packed] = Object.values(JSON.parse(stdout.slice(stdout.search(/^[[{]/m))));
});

it("packs the built program, and no tests or stray files", () => {
  const paths = packed.files.map(({ path }) => path);
  expect(paths.filter((path) => !path.startsWith("dist/")).sort()).toEqual([
    "LICENSE",
    "README.md",
    "package.json",
  ]);
  expect(paths.filter((path) => /\.test[.-]|test-rig|typecheck|results\/fixtures/.test(path))).toEqual([]);
  expect(paths).toContain("dist/THIRD-PARTY-LICENSES.txt");
});

describe.each([
  ["the tarball", () => join(scratch, packed.filename)],
  ["a git URL", () => `git+${pathToFileURL(resolve("."))}`],
])("installed from %s into an empty folder", (name, source) => {
  const cwd = join(scratch, name.replaceAll(" ", "-"));
  const npx = (...args) => run("npx", ["--no", "--", ...args], { cwd, env });

  beforeAll(async () => {
    mkdirSync(cwd);
    writeFileSync(join(cwd, "package.json"), '{ "private": true, "type": "module" }');
    await run("npm", ["install", source(), "typescript@5", "@types/node@20"], { cwd, env });
  }, 600_000);

  it("passes production", async () => {
    expect((await npx("hidbench", "run", "production")).stdout).toMatch(/^PASS {2}production/m);
  });

  it("serves the station's page, with its script", async () => {
    const station = spawn(join(cwd, "node_modules/.bin/hidbench"), ["station", "--port", "0"], { cwd, env });
    const exited = new Promise((done) => station.once("exit", done));
    onTestFinished(async () => {
      station.kill("SIGTERM");
      await exited;
    });
    let output = "";
    for (const stream of [station.stdout, station.stderr]) stream.on("data", (data) => (output += data));
    const address = /http:\/\/(127\.0\.0\.1|localhost):\d+\S*/;
    await until("the station prints its address", () => address.test(output));
    const [url] = address.exec(output);
    const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text());
    expect((await fetch(new URL(script, url))).headers.get("content-type")).toContain("javascript");
  });

  it("type-checks and runs a user's scenario, and refuses a misspelt one", async () => {
    const check = (file) =>
      npx("tsc", "--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", file);
    copyFileSync("examples/idle-check.ts", join(cwd, "mine.ts"));
    await check("mine.ts");
    expect((await npx("hidbench", "run", "mine.ts")).stdout).toMatch(/^PASS /m);

    const step = '{ name: "a", measures: { idle: {} }, run: ({ measure }) => measure("idel", 1) }';
    writeFileSync(
      join(cwd, "typo.ts"),
      `import { defineScenario } from "hidbench";\ndefineScenario({ name: "a", steps: [${step}] });`,
    );
    await expect(check("typo.ts")).rejects.toMatchObject({ stdout: expect.stringContaining('"idel"') });
  });
});
