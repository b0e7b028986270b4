import { setImmediate as nextTurn } from "node:timers/promises";
import { Subject } from "rxjs";
import { RealClock } from "../../drivers/time/real-clock.js";
import type { Problem } from "../../results/index.js";
import { CallMatcher, type ExpectedCall } from "./call-matcher.js";
import { ReplayClock } from "./replay-clock.js";
import { type Call, type Entry, type EntryOf, type Input, reviveError } from "./tape.js";

type Wake = Exclude<Entry, { kind: "call" | "time" }>;

/** Something that woke the program, and what it did before it next waited. */
interface Turn {
  /** Absent for the start of the run. */
  readonly wake?: Wake;
  readonly calls: ExpectedCall[];
  readonly readings: Map<number, number>;
}

// How much later than recorded a call may come: on the bench's clock, and for a step's own work, on the wall's.
const PATIENCE_MS = 10_000;
const WALL_PATIENCE_MS = 300;

/** The run, as the player sees it. */
export interface Replayed {
  readonly done: Promise<unknown>;
  abort(problem: Problem): void;
}

/** Wakes the program as the tape says, one turn at a time, and holds it to the calls that it made. */
export class Player {
  readonly clock = new ReplayClock();
  readonly matcher = new CallMatcher();
  /** False if the tape stops before the run did. */
  reachedEnd = false;
  sameTiming = true;
  playedMs = 0;
  private readonly wall = new RealClock();
  private readonly inputs = new Map<string, Subject<Input>>();

  call(call: Call, probe?: (opened: unknown) => void): Promise<unknown> {
    return this.matcher.make(call, this.clock.atMs, probe);
  }

  input$(link: string): Subject<Input> {
    const input$ = this.inputs.get(link) ?? new Subject<Input>();
    this.inputs.set(link, input$);
    return input$;
  }

  /** Resolves when the run has ended, as it does soon after the tape or at a divergence. */
  async play(tape: AsyncIterable<Entry>, start: () => Replayed): Promise<void> {
    let run: Replayed | undefined;
    try {
      for await (const { wake, calls, readings } of this.turnsOf(tape)) {
        const action = wake && (await this.prepare(wake, run));
        if (this.matcher.divergence) break;
        if (action || !wake) this.clock.beginTurn(wake?.atMs ?? 0, readings);
        for (const call of calls) this.matcher.expect(call);
        run ??= start();
        action?.();
        await this.idle();
        this.playedMs = this.clock.atMs;
        this.sameTiming = !this.clock.loose;
      }
      if (this.reachedEnd) this.matcher.settleUp();
    } finally {
      if (run) await this.runOut(run);
    }
  }

  private async *turnsOf(tape: AsyncIterable<Entry>): AsyncGenerator<Turn> {
    let turn: Turn = { calls: [], readings: new Map() };
    for await (const entry of tape) {
      if (entry.kind === "time") turn.readings.set(entry.reading, entry.atMs);
      else if (entry.kind === "call") turn.calls.push({ ...entry, during: [] });
      else if (entry.kind === "input" && entry.during !== undefined)
        turn.calls.find(({ id }) => id === entry.during)?.during.push(() => this.giveOut(entry));
      else {
        yield turn;
        turn = { wake: entry, calls: [], readings: new Map() };
      }
    }
    yield turn;
  }

  /** Brings the program up to a wake, and gives what wakes it, if anything is left to do. */
  private async prepare(wake: Wake, run: Replayed | undefined): Promise<(() => void) | undefined> {
    const { clock, matcher } = this;
    await this.awaitCalls(wake.atMs);
    if (wake.kind === "timer" || wake.kind === "held") {
      const action = clock.loose ? undefined : clock.take(wake);
      if (action) return action;
      clock.loosen();
      await this.idle();
    }
    while (clock.loose && !matcher.divergence && clock.fireDueBy(wake.atMs)) await this.idle();
    switch (wake.kind) {
      case "input":
        return () => this.giveOut(wake);
      case "result":
      case "probe":
        return () => matcher.answer(wake);
      case "abort":
        return () => run?.abort({ code: wake.code, message: wake.message });
      default:
        this.reachedEnd = wake.kind === "end";
        return undefined;
    }
  }

  /** No answer may come before its question. */
  private async awaitCalls(atMs: number): Promise<void> {
    const { clock, matcher, wall } = this;
    const untilMs = wall.nowMs() + WALL_PATIENCE_MS;
    while (matcher.isBehind && !clock.loose && wall.nowMs() < untilMs) await wall.sleep(1);
    if (!matcher.isBehind) return;
    clock.loosen();
    await this.idle();
    while (matcher.isBehind && clock.fireDueBy(atMs + PATIENCE_MS)) await this.idle();
    if (matcher.isBehind) matcher.settleUp();
  }

  private giveOut(entry: EntryOf<"input">): void {
    const input$ = this.input$(entry.link);
    if (entry.error) input$.error(reviveError(entry.error));
    else if (entry.ended) input$.complete();
    else input$.next(entry);
  }

  private async idle(): Promise<void> {
    await nextTurn();
    while (this.clock.holds > this.matcher.heldCalls) await this.wall.sleep(1);
  }

  private async runOut(run: Replayed): Promise<void> {
    let running = true;
    void Promise.allSettled([run.done]).then(() => {
      running = false;
    });
    run.abort({ code: "replay.ended", message: "The replay left the recording." });
    this.matcher.stop();
    this.clock.loosen();
    for (await this.idle(); running; await this.idle()) {
      if (!this.clock.fireDueBy(Number.POSITIVE_INFINITY)) await this.wall.sleep(1);
    }
  }
}
