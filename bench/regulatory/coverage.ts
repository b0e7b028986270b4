import { formatLimits, formatQuantity } from "../../results/format.js";
import type { Figure, SeriesInput } from "../../results/index.js";
import { type CheckResult, citationOf } from "./finding.js";
import type { Check, Requirement, Rules } from "./rules.js";

/** A result, and the channel or file that it is for. */
export interface PlacedResult extends CheckResult {
  readonly where: string;
}

export interface Coverage {
  /** Requirements with a clause, and those of them with a verdict wherever they apply. */
  readonly total: number;
  readonly decided: number;
  readonly sentence: string;
  readonly table: Figure<SeriesInput>;
}

const ASPECT_WORDS = {
  width: "",
  edgeClearance: ", inside the band by",
  peak: ", peak",
  average: ", average",
};
const WORST_FIRST = ["failed", "unsettled", "not measured", "met"] as const;

function worstOf(results: readonly PlacedResult[]): PlacedResult | undefined {
  const rank = ({ status }: PlacedResult): number => WORST_FIRST.indexOf(status);
  return results.toSorted((a, b) => rank(a) - rank(b) || (a.margin ?? 0) - (b.margin ?? 0))[0];
}

export function describeLimit({ min, max, unit }: Check): string {
  return formatLimits({ min, max: max === undefined ? undefined : Number(max.toFixed(2)) }, unit);
}

export function describeMargin({ check, margin }: CheckResult): string | undefined {
  if (margin === undefined) return undefined;
  return check.unit === "Hz" ? formatQuantity(margin, "Hz", 3) : `${margin.toFixed(1)} dB`;
}

function titleOf({ title, checks }: Requirement, check: Check): string {
  return checks.length > 1 ? title + ASPECT_WORDS[check.aspect] : title;
}

function rowsOf(requirement: Requirement, results: readonly PlacedResult[]): (string | null)[][] {
  const citation = citationOf(requirement);
  if (requirement.checks.length === 0)
    return [[requirement.title, citation, null, null, null, null, "not measured"]];
  return requirement.checks.map((check) => {
    const worst = worstOf(results.filter((result) => result.check === check));
    const limit = describeLimit(check);
    const start = [titleOf(requirement, check), citation, limit || null];
    if (!worst) return [...start, null, null, null, "does not apply"];
    if (worst.value === undefined) return [...start, null, null, null, worst.status];
    const verdict = worst.status === "failed" ? "FAILED" : worst.status;
    const value = formatQuantity(worst.value, check.unit);
    return [...start, value, describeMargin(worst) ?? null, worst.where, limit ? verdict : "measured"];
  });
}

/** `results` must hold one for every check wherever it applies, measured or not. */
export function coverageOf(rules: Rules, results: readonly PlacedResult[]): Coverage {
  const binding = rules.requirements.filter(({ clause }) => clause);
  const isDecided = ({ checks }: Requirement): boolean =>
    checks.length > 0 && results.every(({ check, value }) => !checks.includes(check) || value !== undefined);
  const decided = binding.filter(isDecided).length;
  const unconfirmed = binding.filter(({ confirmed }) => !confirmed).length;
  const sentence = `${decided} of ${binding.length} requirements of ${rules.name} were measured in full`;
  const labels = ["Requirement", "Clause", "Limit", "Worst", "Margin", "On", "Verdict"];
  return {
    total: binding.length,
    decided,
    sentence,
    table: {
      kind: "table",
      headline: true,
      title: `${rules.name}: margins`,
      columns: labels.map((label) => ({ label })),
      rows: rules.requirements.flatMap((requirement) => rowsOf(requirement, results)),
      caption: `${sentence}. A positive margin is inside the limit.${
        unconfirmed > 0
          ? ` Those marked unconfirmed (${unconfirmed}) were not checked against the rule's text.`
          : ""
      }`,
    },
  };
}
