import { randomLcg } from "d3-random";

/** One uniform stream per seed and purpose. Hashing keeps neighbouring seeds from starting alike. */
export function randomStream(seed: number, purpose: string): () => number {
  let hash = 0x811c9dc5;
  for (const character of `${seed}/${purpose}/${seed}`) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return randomLcg((hash >>> 0) / 2 ** 32);
}

export function randomBytes(seed: number, purpose: string, length: number): Uint8Array {
  const random = randomStream(seed, purpose);
  return Uint8Array.from({ length }, () => Math.floor(random() * 256));
}
