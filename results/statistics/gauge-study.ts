import jStat from "jstat";
import { mean, sum } from "simple-statistics";
import { ResultsError } from "../errors.js";

export interface Trial {
  readonly part: string;
  readonly operator: string;
  readonly value: number;
}

type Sources = Readonly<Record<"part" | "operator" | "interaction" | "repeatability", number>>;

export interface GaugeStudy {
  readonly parts: number;
  readonly operators: number;
  readonly trials: number;
  readonly mean: number;
  readonly sumsOfSquares: Sources;
  /** Null with a single operator. */
  readonly interactionPValue: number | null;
  readonly pooled: boolean;
  readonly sigma: Sources & { readonly gauge: number; readonly total: number };
  readonly percentGauge: number;
  /** Null when the gauge showed no variation at all. */
  readonly distinctCategories: number | null;
  readonly verdict: "good" | "marginal" | "reject";
}

const POOL_ABOVE_P = 0.05;

/** Gauge repeatability and reproducibility, by crossed analysis of variance. */
export function gaugeStudy(all: readonly Trial[]): GaugeStudy {
  const { parts, operators, trials } = balancedDesign(all);
  const grandMean = mean(all.map((trial) => trial.value));
  const partMean = groupMeans(all, (trial) => trial.part);
  const operatorMean = groupMeans(all, (trial) => trial.operator);
  const cellMean = groupMeans(all, cellOf);
  const squares = (effect: (trial: Trial) => number): number => sum(all.map((trial) => effect(trial) ** 2));
  const sumsOfSquares = {
    part: squares((trial) => partMean(trial) - grandMean),
    operator: squares((trial) => operatorMean(trial) - grandMean),
    interaction: squares((trial) => cellMean(trial) - partMean(trial) - operatorMean(trial) + grandMean),
    repeatability: squares((trial) => trial.value - cellMean(trial)),
  };

  const interactionFreedom = (parts - 1) * (operators - 1);
  const errorFreedom = parts * operators * (trials - 1);
  let errorSquare = sumsOfSquares.repeatability / errorFreedom;
  let interactionSquare = sumsOfSquares.interaction / interactionFreedom;
  const interactionPValue =
    operators === 1 ? null : pValue(interactionSquare, errorSquare, interactionFreedom, errorFreedom);
  const pooled = interactionPValue === null || interactionPValue > POOL_ABOVE_P;
  if (pooled) {
    errorSquare =
      (sumsOfSquares.interaction + sumsOfSquares.repeatability) / (interactionFreedom + errorFreedom);
    interactionSquare = errorSquare;
  }

  const root = (variance: number): number => Math.sqrt(Math.max(0, variance));
  const operatorSquare = operators === 1 ? 0 : sumsOfSquares.operator / (operators - 1);
  const part = root((sumsOfSquares.part / (parts - 1) - interactionSquare) / (operators * trials));
  const operator = root((operatorSquare - interactionSquare) / (parts * trials));
  const interaction = root((interactionSquare - errorSquare) / trials);
  const repeatability = root(errorSquare);
  const gauge = Math.hypot(repeatability, operator, interaction);
  const total = Math.hypot(gauge, part);
  const percentGauge = (100 * gauge) / total;
  const distinctCategories = percentGauge < 1e-9 ? null : Math.floor((1.41 * part) / gauge);
  return {
    parts,
    operators,
    trials,
    mean: grandMean,
    sumsOfSquares,
    interactionPValue,
    pooled,
    sigma: { repeatability, operator, interaction, gauge, part, total },
    percentGauge,
    distinctCategories,
    verdict: verdictOf(percentGauge, distinctCategories ?? Infinity),
  };
}

/** The customary gates. */
function verdictOf(percentGauge: number, distinctCategories: number): GaugeStudy["verdict"] {
  if (percentGauge > 30 || distinctCategories < 5) return "reject";
  return percentGauge < 10 ? "good" : "marginal";
}

function pValue(
  effectSquare: number,
  errorSquare: number,
  effectFreedom: number,
  errorFreedom: number,
): number {
  if (errorSquare === 0) return effectSquare === 0 ? 1 : 0;
  return 1 - jStat.centralF.cdf(effectSquare / errorSquare, effectFreedom, errorFreedom);
}

function cellOf({ part, operator }: Omit<Trial, "value">): string {
  return `${JSON.stringify(part)} by ${JSON.stringify(operator)}`;
}

function grouped(all: readonly Trial[], keyOf: (trial: Trial) => string): Map<string, number[]> {
  const groups = new Map<string, number[]>(all.map((trial) => [keyOf(trial), []]));
  for (const trial of all) groups.get(keyOf(trial))?.push(trial.value);
  return groups;
}

function groupMeans(all: readonly Trial[], keyOf: (trial: Trial) => string): (trial: Trial) => number {
  const means = new Map([...grouped(all, keyOf)].map(([key, values]) => [key, mean(values)]));
  return (trial) => means.get(keyOf(trial)) ?? Number.NaN;
}

function balancedDesign(all: readonly Trial[]): { parts: number; operators: number; trials: number } {
  const refusal = (need: string): ResultsError =>
    new ResultsError("input.invalid", `A gauge study needs ${need}`);
  const parts = new Set(all.map((trial) => trial.part));
  const operators = new Set(all.map((trial) => trial.operator));
  const [first] = all;
  if (!first || parts.size < 2) throw refusal(`at least 2 units, and has ${parts.size}`);
  const cells = grouped(all, cellOf);
  const trials = cells.get(cellOf(first))?.length ?? 0;
  for (const part of parts) {
    for (const operator of operators) {
      const cell = cellOf({ part, operator });
      const count = cells.get(cell)?.length ?? 0;
      if (count === trials) continue;
      throw refusal(
        `equally many trials throughout: ${cellOf(first)} has ${trials}, but ${cell} has ${count}`,
      );
    }
  }
  if (trials < 2) throw refusal("each unit measured at least twice by each operator");
  if (all.every(({ value }) => value === first.value))
    throw refusal(`values that vary, but all are ${first.value}`);
  return { parts: parts.size, operators: operators.size, trials };
}
