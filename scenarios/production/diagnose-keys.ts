import type { Key } from "hidbench";

export interface Usage {
  readonly usagePage: number;
  readonly usage: number;
}

/** What the host saw from the closing of one key to the closing of the next. */
export interface KeyTrial {
  readonly key: Key;
  readonly pressed: readonly Usage[];
  readonly released: readonly Usage[];
}

export const KEY_FAULTS = ["dead", "swapped", "shorted", "repeated", "stuck"] as const;

export interface KeyFault {
  readonly key: Key;
  readonly kind: (typeof KEY_FAULTS)[number];
  readonly detail: string;
}

export const sameUsage = (a: Usage, b: Usage): boolean => a.usagePage === b.usagePage && a.usage === b.usage;

/** A key is good only if its own code went down once and came up, and no other code came with it. */
export function diagnoseKeys(trials: readonly KeyTrial[]): KeyFault[] {
  const nameOf = (seen: Usage): string =>
    trials.find(({ key }) => sameUsage(key, seen))?.key.name ??
    `usage ${seen.usagePage.toString(16)}:${seen.usage.toString(16)}`;
  const gives = (trial: KeyTrial | undefined, usage: Usage): boolean =>
    trial?.pressed.some((seen) => sameUsage(seen, usage)) ?? false;
  /** A bounce of one key lands in the next key's trial. Unlike a short, it does not work both ways. */
  const spillsInto = (earlier: KeyTrial | undefined, later: KeyTrial | undefined): boolean =>
    earlier !== undefined &&
    later !== undefined &&
    gives(earlier, earlier.key) &&
    gives(later, earlier.key) &&
    !gives(earlier, later.key);

  return trials.flatMap((trial, index): KeyFault[] => {
    const { key, pressed } = trial;
    const [previous, next] = [trials[index - 1], trials[index + 1]];
    const isSpill = (seen: Usage): boolean =>
      previous !== undefined && spillsInto(previous, trial) && sameUsage(seen, previous.key);
    const ownCount = pressed.filter((seen) => sameUsage(seen, key)).length;
    const others = [
      ...new Set(pressed.filter((seen) => !sameUsage(seen, key) && !isSpill(seen)).map(nameOf)),
    ].join(" and ");
    if (ownCount === 0 && others) return [{ key, kind: "swapped", detail: `gives ${others}` }];
    if (ownCount === 0) return [{ key, kind: "dead", detail: "gives nothing" }];
    if (others) return [{ key, kind: "shorted", detail: `also gives ${others}` }];
    if (ownCount > 1 || spillsInto(trial, next))
      return [{ key, kind: "repeated", detail: "came more than once" }];
    return trial.released.some((seen) => sameUsage(seen, key))
      ? []
      : [{ key, kind: "stuck", detail: "was not released" }];
  });
}
