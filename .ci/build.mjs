// Bundles the package into dist/, or into the folder given. A bundle starts several times faster
// than the same modules loaded one by one.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { build } from "esbuild";

const outdir = process.argv[2] ?? "dist";

const scenarios = readdirSync("scenarios").filter((name) => existsSync(`scenarios/${name}/scenario.ts`));

// Native, or loading files of their own at run time.
const external = ["serialport", "node-hid", "johnny-five", "firmata-io", "jiti", "libsql", "pg", "vitest"];

rmSync(outdir, { recursive: true, force: true });
await build({
  entryPoints: {
    hidbench: "bench/cli/main.ts",
    index: "bench/index.ts",
    vitest: "bench/vitest/index.ts",
    "selftest-worker": "bench/selftest/worker-process.ts",
    "guard-process": "bench/safety/guard-process.ts",
    ...Object.fromEntries(scenarios.map((name) => [`scenario-${name}`, `scenarios/${name}/scenario.ts`])),
  },
  outdir,
  chunkNames: "[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  mainFields: ["module", "main"],
  // These pick the builds of rxjs that can be tree-shaken.
  conditions: ["module", "es2015"],
  alias: { rxjs: "./node_modules/rxjs/dist/esm/index.js" },
  external,
  banner: {
    js: 'import { createRequire as bundleRequire } from "node:module"; const require = bundleRequire(import.meta.url);',
  },
  logLevel: "warning",
});
chmodSync(`${outdir}/hidbench.js`, 0o755);

// Every module lands in one folder, so `new URL("./assets/NAME", import.meta.url)` holds in source and bundle alike.
for (const top of ["bench", "drivers", "results", "scenarios"]) {
  const folders = readdirSync(top, { recursive: true }).filter((path) => basename(path) === "assets");
  for (const folder of folders) {
    cpSync(`${top}/${folder}`, `${outdir}/assets`, { recursive: true, force: false, errorOnExist: true });
  }
}

if (outdir === "dist") {
  const flags = ["--declaration", "--emitDeclarationOnly", "--noCheck", "--outDir", "dist/types"];
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags], { stdio: "inherit" });
}
