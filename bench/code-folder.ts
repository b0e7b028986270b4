// Where hidbench's own files are, in the repository and in the built package.

import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const FROM_SOURCE: boolean = import.meta.url.endsWith(".ts");

/** `dist` in the built package, and the repository when it runs from source. */
export const CODE_FOLDER: string = fileURLToPath(new URL(FROM_SOURCE ? ".." : ".", import.meta.url));

/** By their names among the entry points of .ci/build.mjs. */
const CHILD_PROGRAMS = {
  "guard-process": "bench/safety/guard-process.ts",
  "selftest-worker": "bench/selftest/worker-process.ts",
  "station-worker": "bench/station/worker/worker-process.ts",
};

/** The file to fork. */
export function childProgram(name: keyof typeof CHILD_PROGRAMS): string {
  return join(CODE_FOLDER, FROM_SOURCE ? CHILD_PROGRAMS[name] : `${name}.js`);
}
