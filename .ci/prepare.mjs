// npm runs this on install, on pack and on each `npx hidbench` in the checkout, so it builds only what is out of date.
import { readdirSync, statSync } from "node:fs";

const SOURCES = [".ci", "bench", "drivers", "firmware-model", "results", "scenarios"];

const changedAtMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const paths = SOURCES.flatMap((top) => [
  top,
  ...readdirSync(top, { recursive: true }).map((path) => `${top}/${path}`),
]);
// The type declarations are the last thing that a build writes.
const builtAtMs = changedAtMs("dist/types/bench/index.d.ts");

if ([...paths, "package.json", "package-lock.json"].some((path) => changedAtMs(path) >= builtAtMs)) {
  await import("./build.mjs");
}
