import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^hidbench$/, replacement: source("bench/index.ts") },
      { find: /^hidbench\/vitest$/, replacement: source("bench/vitest/index.ts") },
    ],
  },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["{bench,drivers,firmware-model,results,scenarios,examples}/**/*.test.ts"],
          // Loading the module graph once per worker keeps the suite short.
          isolate: false,
          testTimeout: 60_000,
        },
      },
      {
        extends: true,
        test: {
          name: "system",
          include: ["test/**/*.test.ts"],
          // These run in real time, so they must not compete for the processor.
          fileParallelism: false,
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
    ],
  },
});
