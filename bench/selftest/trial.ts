import type { RunOutcome } from "../../results/index.js";

/** One virtual kit through one scenario. */
export interface Trial {
  readonly scenario: string;
  readonly seed: number;
  readonly strict: boolean;
  /** Left out for a good kit. */
  readonly fault?: string;
}

export interface TrialResult {
  readonly outcome: RunOutcome;
  /** The first step that ended as the run did, unless that is a pass. */
  readonly step: string | undefined;
  /** Only an advisory can make `--strict` change a verdict. */
  readonly hasAdvisory: boolean;
}

export type RunTrial = (trial: Trial) => Promise<TrialResult>;

/** What a worker sends back. */
export type Reply = { readonly result: TrialResult } | { readonly error: string };
