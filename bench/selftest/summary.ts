import type { Catch, FaultVerdict, SelftestResult } from "./selftest.js";

/** What `--json` prints. */
interface SelftestSummary {
  readonly faults: readonly { name: string; caught: boolean; caughtBy: string | null }[];
  readonly goodUnits: number;
  readonly falseRejects: number;
}

const commandOf = ({ scenario, strict }: Pick<Catch, "scenario" | "strict">): string =>
  strict ? `${scenario} --strict` : scenario;

const caughtBy = (caught: Catch): string => `${commandOf(caught)}: ${caught.step}`;

/** A good unit that ends as a bench error has not passed either. */
const rejectsIn = ({ good }: SelftestResult): SelftestResult["good"] =>
  good.filter(({ outcome }) => outcome !== "pass");

export function summarize(result: SelftestResult): SelftestSummary {
  return {
    faults: result.faults.map(({ name, catch: caught }) => ({
      name,
      caught: caught !== undefined,
      caughtBy: caught ? caughtBy(caught) : null,
    })),
    goodUnits: result.good.length,
    falseRejects: rejectsIn(result).length,
  };
}

export function passes({ faults, falseRejects }: SelftestSummary): boolean {
  return falseRejects === 0 && faults.every(({ caught }) => caught);
}

export function faultRow({ name, catch: caught, errors }: FaultVerdict): string[] {
  const remark = errors.length > 0 ? `(bench error in ${errors.join(", ")})` : "";
  return [name, caught ? caughtBy(caught) : "NOT CAUGHT", remark];
}

export function rejectLines(result: SelftestResult): string[] {
  return rejectsIn(result).map(
    (reject) =>
      `False reject: hidbench run ${commandOf(reject)} --bench virtual --seed ${reject.seed} gives ${reject.outcome}${reject.step ? ` at "${reject.step}"` : ""}`,
  );
}

export function verdictLines(result: SelftestResult): string[] {
  const summary = summarize(result);
  const commands = result.good.map(commandOf);
  const counts = [...new Set(commands)].map(
    (command) => `${commands.filter((other) => other === command).length} through ${command}`,
  );
  const caught = summary.faults.filter((fault) => fault.caught).length;
  const strictly = result.faults.filter((fault) => fault.catch?.strict).length;
  return [
    `Good units: ${counts.join(", ")}`,
    `${passes(summary) ? "PASS" : "FAIL"}  ${caught} of ${summary.faults.length} faults caught (${strictly} with --strict); ` +
      `${summary.falseRejects} of ${summary.goodUnits} good units rejected, on the virtual bench (simulated, no hardware)`,
  ];
}
