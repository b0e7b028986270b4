import { randomLcg, randomNormal } from "d3-random";

export interface Random {
  /** From 0 up to, but not including, 1. */
  next(): number;
  between(low: number, high: number): number;
  /** Mean 0, standard deviation 1. */
  gaussian(): number;
}

/** A seed of its own for each label, so that adding one part of a bench does not change another's draws. */
function deriveSeed(seed: number, label: string): number {
  let hash = 0x811c9dc5;
  for (const character of `${label}:${seed}`) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  // FNV-1a alone leaves neighbouring seeds close together, and an LCG's first draws would show it.
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

export function seededRandom(seed: number, label: string): Random {
  const next = randomLcg(deriveSeed(seed, label) / 2 ** 32);
  return {
    next,
    between: (low, high) => low + (high - low) * next(),
    gaussian: randomNormal.source(next)(),
  };
}
