/** Stable codes, so that nobody has to match on wording. */
export type InstrumentErrorCode =
  | "instrument.not-found"
  | "instrument.ambiguous"
  | "instrument.busy"
  | "instrument.permission"
  | "instrument.missing-library"
  | "instrument.disconnected"
  | "instrument.timeout"
  | "instrument.bad-reply"
  | "instrument.refused"
  | "instrument.unsupported";

export interface InstrumentProblem {
  readonly code: InstrumentErrorCode;
  /** The name given in the bench file. */
  readonly instrument: string;
  /** What was expected, and what happened instead. */
  readonly problem: string;
  /** What to try. */
  readonly advice: string;
  readonly cause?: unknown;
}

/** The bench is at fault, not the unit under test. */
export class InstrumentError extends Error {
  override readonly name = "InstrumentError";
  readonly code: InstrumentErrorCode;
  readonly instrument: string;
  readonly problem: string;
  readonly advice: string;

  constructor({ code, instrument, problem, advice, cause }: InstrumentProblem) {
    super(`${instrument}: ${problem}. ${advice}`, { cause });
    this.code = code;
    this.instrument = instrument;
    this.problem = problem;
    this.advice = advice;
  }
}

export type InputErrorCode = "input.usage" | "input.unreadable" | "input.invalid" | "input.too-large";

/** A file, flag or option cannot be used. The message is one line that names the cause. */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(
    readonly code: InputErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a Node.js system error or of one of ours. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}
