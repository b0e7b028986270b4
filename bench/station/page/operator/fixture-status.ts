import type { FixtureView } from "../../protocol.js";
import type { Status } from "../parts.js";

export function statusOf({ isBusy, run, startProblem }: FixtureView): Status {
  if (isBusy) return run?.prompt ? "asking" : "running";
  return run?.verdict?.outcome ?? (startProblem ? "refused" : "ready");
}

export function fixtureTitle(name: string, fixture: number): string {
  return `Fixture ${fixture + 1}${name && ` · ${name}`}`;
}
