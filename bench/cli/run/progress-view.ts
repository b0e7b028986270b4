import { formatQuantity, printable } from "../../../results/index.js";
import type { Run } from "../../runner/run.js";
import { colorsFor } from "../output.js";
import { statusLine } from "./status-line.js";

const REDRAW_MS = 100;
// Off a terminal each update is a line in someone's log.
const PLAIN_UPDATE_MS = 10_000;

/** On a terminal, one line that is redrawn; otherwise a plain line for each step. All on standard error. */
export function showProgress(run: Run): void {
  const running = new Map<number, string>();
  const { yellow } = colorsFor(process.stderr);
  const total = run.plan.steps.length;
  const kept = [...(run.interrupted?.steps.values() ?? [])].filter((state) => state === "finished").length;
  let ended = kept;
  let plainUpdateMs = performance.now();

  const redraw = (): void =>
    statusLine.show(`[${ended}/${total}] ${[...running.values()].join(" | ") || "connecting"}`);
  const redrawing = statusLine.isLive ? setInterval(redraw, REDRAW_MS).unref() : undefined;
  const nameOf = (step: number): string => run.plan.steps[step]?.step.name ?? "";

  run.progress$.subscribe(({ step, message }) => {
    if (running.has(step)) running.set(step, `${nameOf(step)}: ${message}`);
    if (statusLine.isLive || performance.now() - plainUpdateMs < PLAIN_UPDATE_MS) return;
    plainUpdateMs = performance.now();
    statusLine.printAbove(printable(`${nameOf(step)}: ${message}`));
  });

  run.events$.subscribe({
    next(event) {
      if (event.type === "run-resumed") ended = kept;
      if (event.type === "step-started") running.set(event.step, event.name);
      if (event.type === "log") {
        const message = printable(event.message);
        statusLine.printAbove(event.level === "warning" ? yellow(`warning: ${message}`) : message);
      }
      if (event.type !== "step-ended") return;
      running.delete(event.step);
      ended = Math.min(total, ended + 1);
      if (statusLine.isLive) return;
      const { name, outcome, durationSeconds } = run.log.builder.step(event.step);
      statusLine.printAbove(
        printable(`[${ended}/${total}] ${name}: ${outcome} (${formatQuantity(durationSeconds, "s", 3)})`),
      );
    },
    complete() {
      clearInterval(redrawing);
      statusLine.flush();
      statusLine.show("");
    },
  });
}
