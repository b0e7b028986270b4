import type { Context } from "./context.js";
import type { GraphWalk, Machine } from "./graph-walks.js";
import type { WalkResult } from "./walker.js";

export interface Walked extends GraphWalk {
  readonly result: WalkResult | undefined;
}

interface Verdict {
  readonly coverage: "covered" | "missed" | "unreachable";
  readonly why: string;
}

export const measureNames = ({
  unit,
  machine,
}: Machine): Record<"divergences" | "covered" | "beyond", string> => ({
  divergences: `${unit}.${machine}.divergences`,
  covered: `${unit}.${machine}.coveredTransitions`,
  beyond: `${unit}.${machine}.transitionsBeyondBench`,
});

/** Only the walk that was made for a transition counts for it: one that merely passes through may not show it. */
function verdictOn({ unit, machine }: Machine, { edge, obstacle, result }: Walked): Verdict {
  if (!result) return { coverage: "unreachable", why: obstacle ?? "" };
  const wrong = result.disagreement;
  if (wrong)
    return {
      coverage: "missed",
      why: `${wrong.name}: expected ${wrong.expected}; observed ${wrong.observed}`,
    };
  const taken = result.transitions.some(
    (step) =>
      step.unit === unit &&
      step.machine === machine &&
      step.from === edge.from &&
      step.event === edge.event &&
      step.to === edge.to,
  );
  return taken ? { coverage: "covered", why: "" } : { coverage: "missed", why: "the model did not take it" };
}

export function reportCoverage(context: Context, machine: Machine, walked: readonly Walked[]): void {
  const rows = walked.map((each) => ({ ...each, ...verdictOn(machine, each) }));
  const names = measureNames(machine);
  const beyond = rows.filter(({ coverage }) => coverage === "unreachable");
  const covered = rows.filter(({ coverage }) => coverage === "covered").length;
  const possible = rows.length - beyond.length;
  const summary = `${covered} of ${rows.length} transitions covered; this bench can cause and see ${possible}`;
  if (possible === 0) context.notMeasured(names.covered, "this bench can cause and see none");
  else
    context.measure(names.covered, covered, {
      expected: { value: possible, min: possible, max: possible, provenance: "assumed" },
      note: summary,
    });

  const reasons = [...new Set(beyond.map(({ why }) => why))].map((reason) => {
    const edges = beyond
      .filter(({ why }) => why === reason)
      .map(({ edge }) => `${edge.from} ${edge.event} ${edge.to}`);
    return `${edges.join(", ")} (${reason})`;
  });
  if (reasons.length > 0) context.notMeasured(names.beyond, reasons.join("; "));
  else context.measure(names.beyond, 0);

  const title = `The ${machine.unit}'s ${machine.machine} machine`;
  const transitions = rows.map(({ edge, coverage }) => ({ ...edge, coverage }));
  context.figure({ kind: "states", title, transitions, caption: `${summary}.` });
  context.figure({
    kind: "table",
    title: "Transitions",
    columns: ["From", "Event", "To", "Coverage", "Why not", "Walk"].map((label) => ({ label })),
    rows: rows.map(({ edge, coverage, why, result }) => [
      edge.from,
      edge.event,
      edge.to,
      coverage,
      why,
      result?.walk.join(", ") ?? "",
    ]),
  });
}
