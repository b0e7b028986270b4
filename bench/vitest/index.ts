// The public API of "hidbench/vitest".

import { test as baseTest, expect, type TestAPI } from "vitest";
import { messageOf } from "../../drivers/errors.js";
import type { BenchConfig } from "../config/bench-config.js";
import { chooseBench } from "../config/choose-bench.js";
import type { Role } from "../config/roles.js";
import { HandsOn, openBench } from "../desk/hands-on.js";
import type { Device } from "../device/device.js";
import type { Bench } from "../fixtures/bench.js";
import { NO_OPERATOR } from "../fixtures/operator.js";
import { type Model, referenceModel } from "../model/model.js";
import { chooseFixture } from "../runner/plan.js";
import type { Fixtures } from "../scenario/handles.js";
import type { StepClock } from "../scenario/step.js";
import { type BenchMatchers, benchMatchers } from "./matchers.js";

declare module "vitest" {
  // biome-ignore lint/suspicious/noExplicitAny: it must repeat vitest's own declaration
  interface Matchers<T = any> extends BenchMatchers<T> {}
}

expect.extend(benchMatchers);

export interface BenchTestContext {
  /** The handles that a step has. Asking for one that is not wired throws. */
  bench: Fixtures<Role>;
  clock: Pick<StepClock, "nowMs" | "sleep" | "sleepUntil">;
  model: Model;
  device: Device;
}

interface Parts {
  benchOfFile: { readonly config: BenchConfig; readonly physical: Bench | undefined };
  hands: HandsOn;
}

function throwIfAny(failures: readonly unknown[]): void {
  if (failures.length > 0) throw new AggregateError(failures, failures.map(messageOf).join("\n"));
}

async function useHands(
  bench: Bench,
  timedOut: AbortSignal,
  use: (hands: HandsOn) => Promise<void>,
): Promise<void> {
  const hands = new HandsOn(
    bench,
    chooseFixture(bench.config, process.env.HIDBENCH_FIXTURE || undefined).wiring,
  );
  const { scope } = hands.access;
  const failures: unknown[] = [];
  const warnings = bench.warnings$.subscribe(({ message }) => console.warn(message));
  hands.fixture.faults$.subscribe((fault) => {
    failures.push(fault);
    scope.end();
  });
  failures.push(
    ...(await hands.connect(
      async (message) => void (await NO_OPERATOR.ask({ message }, new AbortController().signal)),
    )),
  );
  try {
    // vitest would still start a test that ran out of time while connecting, and never clean up after it.
    timedOut.throwIfAborted();
    if (failures.length === 0) await use(hands);
  } finally {
    failures.push(...(scope.spoiledBy ? [scope.spoiledBy] : []), ...(await hands.makeSafe()));
    warnings.unsubscribe();
  }
  throwIfAny(failures);
}

/** Each test starts and ends in safe state. A physical bench stays connected for a file; a virtual one is new each time. */
export const test: TestAPI<BenchTestContext> = baseTest.extend<BenchTestContext & Parts>({
  benchOfFile: [
    // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
    async ({}, use) => {
      const config = await chooseBench(process.env.HIDBENCH_BENCH || undefined);
      if (config.virtual) console.info("hidbench: these tests run on a VIRTUAL bench.");
      const physical = config.virtual ? undefined : await openBench(config);
      await use({ config, physical });
      throwIfAny((await physical?.close()) ?? []);
    },
    { scope: "file" },
  ],
  hands: async ({ benchOfFile: { config, physical }, signal }, use) => {
    const bench = physical ?? (await openBench(config));
    try {
      await useHands(bench, signal, use);
    } finally {
      if (!physical) await bench.close();
    }
  },
  bench: async ({ hands }, use) => use(hands.handles),
  clock: async ({ hands: { access } }, use) =>
    use({
      nowMs: () => access.nowMs(),
      sleep: (durationMs) => access.sleep(durationMs),
      sleepUntil: (timeMs) => access.sleep(timeMs - access.nowMs()),
    }),
  model: async ({ hands }, use) => use(referenceModel(hands.access)),
  device: async ({ benchOfFile }, use) => use(benchOfFile.config.device),
});

export { expect };
