import type { Context } from "./context.js";
import { isDocumented, textOf } from "./moves.js";
import { shrink } from "./shrink.js";
import type { Walker, WalkResult } from "./walker.js";

/** Zero if the guide itself rules out what the unit did. */
function assumptionsIn({ walk, disagreement }: WalkResult): number {
  return walk.filter((move) => !isDocumented(move)).length + (disagreement?.documented ? 0 : walk.length);
}

export function showLooks({ figure }: Context, title: string, { walk, looks }: WalkResult): void {
  figure({
    kind: "table",
    title,
    columns: ["After", "Observation", "Expected", "Observed", "Agrees"].map((label) => ({ label })),
    rows: looks.flatMap(({ after, observations }) =>
      observations.map(({ name, expected, observed, agrees }, index) => [
        index === 0 ? after.join(", ") : "",
        name,
        expected,
        observed,
        agrees ? "yes" : "NO",
      ]),
    ),
    caption: `Run it again with --set replay=${textOf(walk)}`,
  });
}

/** Shrinks the clearest of the walks that went wrong, to the same wrong observation. */
export async function shrinkClearest(
  context: Context,
  walker: Walker,
  results: readonly WalkResult[],
): Promise<WalkResult | undefined> {
  const diverged = results.filter(({ disagreement }) => disagreement);
  const [found] = diverged.sort(
    (a, b) => assumptionsIn(a) - assumptionsIn(b) || a.walk.length - b.walk.length,
  );
  if (!found) return undefined;
  const shortest = await shrink(found, async (walk) => {
    context.progress(`shrinking: ${textOf(walk)}`);
    const result = await walker.take(context, walk);
    const isSame = result.disagreement?.name === found.disagreement?.name;
    return isSame && (assumptionsIn(found) > 0 || assumptionsIn(result) === 0) ? result : undefined;
  });
  showLooks(context, `Shortest divergence, shrunk from ${found.walk.length} moves`, shortest);
  return shortest;
}

/** A divergence fails the unit if it rests on documented behaviour alone. Any other is advisory. */
export function measureDivergences(
  { measure }: Context,
  name: string,
  results: readonly WalkResult[],
  example: WalkResult | undefined,
): void {
  const wrong = example?.disagreement;
  const comparisons = results.flatMap(({ looks }) => looks.flatMap(({ observations }) => observations));
  measure(name, results.filter(({ disagreement }) => disagreement).length, {
    expected: {
      value: 0,
      min: 0,
      max: 0,
      provenance: wrong && assumptionsIn(example) === 0 ? "documented" : "assumed",
    },
    note: wrong
      ? `${wrong.name}: expected ${wrong.expected}; observed ${wrong.observed}. --set replay=${textOf(example.walk)}`
      : `${comparisons.length} observations agreed`,
  });
}
