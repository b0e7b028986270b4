import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { RunRecord } from "../../results/index.js";
import { Bench } from "../fixtures/bench.js";
import { type Operator, VIRTUAL_OPERATOR } from "../fixtures/operator.js";
import { planRun } from "../runner/plan.js";
import { Run } from "../runner/run.js";
import type { Scenario } from "../scenario/scenario.js";
import { VirtualBackend } from "../virtual/virtual-backend.js";
import type { VirtualWorld } from "../virtual/virtual-world.js";
import { virtualLine } from "./virtual-line.js";

export interface Side {
  readonly scenario: Scenario;
  readonly faults?: readonly string[];
  readonly operator?: Operator;
  /** On the bench's clock, as is the abort. */
  readonly startsAtMs?: number;
  readonly abortedAfterMs?: number;
}

/** A unit on each fixture of the virtual line. */
export async function sideBySide(
  seed: number,
  sides: readonly Side[],
  onStart?: (world: VirtualWorld) => void,
): Promise<RunRecord[]> {
  const config = virtualLine();
  const backend = new VirtualBackend(config, { seed });
  const bench = new Bench(config, backend);
  const world = await backend.world();
  const outDirectory = mkdtempSync(join(tmpdir(), "hidbench-"));
  const plans = await Promise.all(
    sides.map(({ scenario }, at) =>
      planRun({ scenario, sha256: "" }, config, { fixture: config.fixtures[at]?.name }),
    ),
  );
  for (const [at, { faults }] of sides.entries()) world.insertKit(at, { seed: 2 * seed + at, faults });
  onStart?.(world);
  try {
    return await Promise.all(
      plans.map(async (plan, at) => {
        const { operator = VIRTUAL_OPERATOR, startsAtMs = 0, abortedAfterMs } = sides[at] ?? {};
        await bench.clock.sleep(startsAtMs);
        const run = new Run({ bench, plan, outDirectory, operator, serial: `unit ${at}` });
        if (abortedAfterMs !== undefined)
          bench.clock.watch(abortedAfterMs, () => run.abort({ code: "run.operator", message: "Aborted." }));
        return (await run.execute()).record;
      }),
    );
  } finally {
    await bench.close();
    rmSync(outDirectory, { recursive: true, force: true });
  }
}
