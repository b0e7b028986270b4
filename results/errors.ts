export type ResultsErrorCode =
  | "input.unreadable"
  | "input.invalid"
  | "input.too-large"
  | "input.newer-format"
  | "input.in-use"
  | "storage.full"
  | "storage.failed"
  | "storage.unreachable";

/** `input.*`: what was given cannot be used. `storage.*`: a disk or a database let us down. */
export class ResultsError extends Error {
  override readonly name = "ResultsError";

  constructor(
    readonly code: ResultsErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function systemCode(error: unknown): unknown {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function reasonFor(error: unknown): string {
  // A refused connection to a name with several addresses has a code but no message.
  return error instanceof Error ? error.message || String(systemCode(error)) : String(error);
}

/** `what` completes "Cannot ...". */
export function storageError(what: string, cause: unknown): ResultsError {
  if (cause instanceof ResultsError) return cause;
  const full = ["ENOSPC", "EDQUOT", "SQLITE_FULL"].includes(String(systemCode(cause)));
  return full
    ? new ResultsError("storage.full", `Cannot ${what}: the disk is full`, { cause })
    : new ResultsError("storage.failed", `Cannot ${what}: ${reasonFor(cause)}`, { cause });
}

export function storing<T>(what: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw storageError(what, error);
  }
}
