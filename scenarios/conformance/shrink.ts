import type { Walk } from "./moves.js";

const MOST_TRIES = 60;

/** The runs of moves that each end at rest. */
function episodesOf(walk: Walk): Walk[] {
  const ends = walk.flatMap((move, index) => (move === "rest" || index === walk.length - 1 ? index + 1 : []));
  return ends.map((end, index) => walk.slice(ends[index - 1] ?? 0, end));
}

/**
 * Leaves out whole episodes and then single moves, for as long as the walk still goes wrong.
 * `retry` gives the new result if it does. Each try is a walk on the fixtures, so their number is limited.
 */
export async function shrink<Result extends { readonly walk: Walk }>(
  found: Result,
  retry: (walk: Walk) => Promise<Result | undefined>,
): Promise<Result> {
  let best = found;
  const tried = new Set<string>();
  for (const partsOf of [episodesOf, (walk: Walk): Walk[] => walk.map((move) => [move])]) {
    for (let index = partsOf(best.walk).length - 1; index >= 0 && tried.size < MOST_TRIES; index--) {
      const walk = partsOf(best.walk).flatMap((part, position) => (position === index ? [] : part));
      if (walk.length === 0 || walk.length === best.walk.length || tried.has(walk.join())) continue;
      tried.add(walk.join());
      const result = await retry(walk);
      if (result && result.walk.length < best.walk.length) best = result;
    }
  }
  return best;
}
