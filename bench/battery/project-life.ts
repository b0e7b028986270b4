import type { Figure, SeriesInput } from "../../results/index.js";
import { missingModes } from "./currents.js";
import { type LifeCase, lifeFigures } from "./figures.js";
import { estimateLife, type LifeEstimate } from "./projection.js";
import type { UsageMode } from "./usage.js";

type LifeProjection =
  { readonly missing: readonly UsageMode[] } | (LifeEstimate & { figures(): Figure<SeriesInput>[] });

/** A unit's battery life, or else the modes that its usage calls for and that were not measured. */
export function projectLife(lifeCase: LifeCase): LifeProjection {
  const { currents, rows, battery } = lifeCase;
  const missing = missingModes(currents, rows);
  if (missing.length > 0) return { missing };
  return { ...estimateLife(currents, rows, battery), figures: () => lifeFigures(lifeCase) };
}
