import { InstrumentError } from "../../drivers/errors.js";
import { type Call, type EntryOf, OPERATOR_LINK, reviveError } from "./tape.js";

/** The first place where the program did not do what it had done. */
export interface Divergence {
  readonly instrument: string;
  readonly atSeconds: number;
  /** Null where the recording has nothing more for this instrument. */
  readonly expected: Omit<Call, "link"> | null;
  /** Null where the replay sent nothing. */
  readonly actual: Omit<Call, "link"> | null;
}

export interface ExpectedCall extends EntryOf<"call"> {
  /** Gives out what came in before the call returned. */
  readonly during: (() => void)[];
}

interface MadeCall extends Call {
  readonly atMs: number;
  readonly probe?: (opened: unknown) => void;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

const instrumentOf = (link: string): string => link.replace(/#\d+$/, "");

function ended({ link }: Call): InstrumentError {
  return new InstrumentError({
    code: "instrument.disconnected",
    instrument: instrumentOf(link),
    problem: "expected a recorded answer, but the replay has left the recording",
    advice: "See where it diverged.",
  });
}

/** Pairs the calls that the program makes with those on the tape, link by link and in order. */
export class CallMatcher {
  divergence: Divergence | undefined;
  private stopped = false;
  private readonly expected: ExpectedCall[] = [];
  private readonly early: MadeCall[] = [];
  private readonly unanswered = new Map<number, MadeCall>();

  /** Whether the program has yet to make a call that the tape has reached. */
  get isBehind(): boolean {
    return this.expected.length > 0 && !this.stopped;
  }

  /** The calls that are made under the clock's `hold`, and that only the tape can end. */
  get heldCalls(): number {
    const open = [...this.early, ...this.unanswered.values()];
    return open.filter(({ link, op }) => op === "connect" || link === OPERATOR_LINK).length;
  }

  make(call: Call, atMs: number, probe?: (opened: unknown) => void): Promise<unknown> {
    if (this.stopped) return Promise.reject(ended(call));
    return new Promise((resolve, reject) => {
      this.early.push({ ...call, atMs, probe, resolve, reject });
      this.match(call.link);
    });
  }

  expect(call: ExpectedCall): void {
    this.expected.push(call);
    this.match(call.link);
  }

  answer(entry: EntryOf<"result" | "probe">): void {
    const call = this.unanswered.get(entry.call);
    if (entry.kind === "probe") {
      call?.probe?.(entry.value);
      return;
    }
    this.unanswered.delete(entry.call);
    if (entry.error) call?.reject(reviveError(entry.error));
    else call?.resolve(entry.value);
  }

  /** Takes whatever is still unpaired as the divergence. */
  settleUp(): void {
    const [expected] = this.expected;
    if (expected) this.diverge(expected, expected, undefined);
    else if (this.early[0]) this.diverge(this.early[0], undefined, this.early[0]);
  }

  /** From now on every instrument is gone. */
  stop(): void {
    this.stopped = true;
    for (const call of [...this.early.splice(0), ...this.unanswered.values()]) call.reject(ended(call));
    this.unanswered.clear();
  }

  private match(link: string): void {
    const expected = this.expected.find((call) => call.link === link);
    const made = this.early.find((call) => call.link === link);
    if (!expected || !made) return;
    if (expected.op !== made.op || expected.sent !== made.sent) {
      this.diverge(expected, expected, made);
      return;
    }
    this.expected.splice(this.expected.indexOf(expected), 1);
    this.early.splice(this.early.indexOf(made), 1);
    this.unanswered.set(expected.id, made);
    for (const giveOut of expected.during) giveOut();
  }

  private diverge({ link, atMs }: Call & { atMs: number }, expected?: Call, actual?: Call): void {
    const shown = (call?: Call): Divergence["actual"] => (call ? { op: call.op, sent: call.sent } : null);
    this.divergence ??= {
      instrument: instrumentOf(link),
      atSeconds: atMs / 1000,
      expected: shown(expected),
      actual: shown(actual),
    };
    this.stop();
  }
}
