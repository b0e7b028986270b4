export const DRIFT_RULES = {
  outlier: "beyond 3 sigma",
  shift: "9 in a row on one side",
  trend: "6 in a row rising or falling",
  "two-of-three": "2 of 3 beyond 2 sigma",
  "four-of-five": "4 of 5 beyond 1 sigma",
} as const;

/** Nelson's rules 1, 2, 3, 5 and 6. */
type DriftRule = keyof typeof DRIFT_RULES;

export interface ControlChart<Point> {
  readonly centre: number;
  readonly lower: number;
  readonly upper: number;
  /** `signals` holds the rules whose pattern this point completes. */
  readonly points: readonly (Point & { readonly signals: readonly DriftRule[] })[];
}

/** An individuals chart of points in time order. */
export function controlChart<Point extends { readonly value: number }>(
  points: readonly Point[],
  centre: number,
  sigma: number,
): ControlChart<Point> {
  const scores = points.map(({ value }) => (sigma > 0 ? (value - centre) / sigma : 0));
  return {
    centre,
    lower: centre - 3 * sigma,
    upper: centre + 3 * sigma,
    points: points.map((point, index) => ({
      ...point,
      signals: signalsAt(scores.slice(Math.max(0, index - 8), index + 1)),
    })),
  };
}

function signalsAt(recent: readonly number[]): DriftRule[] {
  const latest = recent.at(-1) ?? 0;
  const beyond = (sigmas: number, needed: number, among: number): boolean =>
    Math.abs(latest) > sigmas &&
    recent.slice(-among).filter((score) => score * Math.sign(latest) > sigmas).length >= needed;
  const moves = recent.slice(1).map((score, before) => Math.sign(score - (recent[before] ?? score)));
  const met: Record<DriftRule, boolean> = {
    outlier: beyond(3, 1, 1),
    shift: beyond(0, 9, 9),
    trend: Math.abs(moves.slice(-5).reduce((sum, move) => sum + move, 0)) === 5,
    "two-of-three": beyond(2, 2, 3),
    "four-of-five": beyond(1, 4, 5),
  };
  return (Object.keys(met) as DriftRule[]).filter((rule) => met[rule]);
}
