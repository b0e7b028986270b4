import { codeOf } from "../../drivers/errors.js";

export const EXIT = { pass: 0, fail: 1, badInput: 2, benchError: 3 } as const;

export function statusOfError(error: unknown): number {
  return codeOf(error)?.startsWith("input.") ? EXIT.badInput : EXIT.benchError;
}
