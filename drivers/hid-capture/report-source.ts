import { Observable } from "rxjs";
import type { Scheduler } from "../time/clock.js";
import type { HidLink } from "../transports/hid-link.js";

/** An input report, or with `gap`, word that some may have been lost. */
export interface Arrival {
  readonly atMs: number;
  readonly report: Uint8Array | "gap";
}

/** Where a capture gets its reports and their times from. */
export interface ReportSource {
  readonly stampUncertaintyMs: number;
  /** Errors with `instrument.disconnected` when the interface goes away. */
  arrivals(link: HidLink, pollIntervalMs: number): Observable<Arrival>;
  close(): void;
}

// The shortest of the systems' queues holds 30 reports, and overflows without a word.
const SUSPECT_BACKLOG = 24;
// Hosts round a polling interval down to a power of two, so at worst it is halved.
const FASTEST_POLL = 0.5;
// Assumed for a lightly loaded computer: two thread wake-ups and a turn of the event loop.
const PROMPT_STAMP_MS = 2;
// Longer than any one timing measurement, so that it covers both ends of it.
const STALL_MEMORY_MS = 60_000;

/** Reports as hidapi hands them over, stamped as they reach this program. */
export function hidapiSource(clock: Scheduler): ReportSource {
  /** Those that no later stall exceeds, so the worst comes first. */
  let stalls: { atMs: number; stalledMs: number }[] = [];
  function noteStall(atMs: number, stalledMs: number): void {
    if (stalledMs > 0)
      stalls = [...stalls.filter((stall) => stall.stalledMs > stalledMs), { atMs, stalledMs }];
  }

  return {
    get stampUncertaintyMs() {
      const worst = stalls.find(({ atMs }) => clock.nowMs() - atMs < STALL_MEMORY_MS);
      return PROMPT_STAMP_MS + (worst?.stalledMs ?? 0);
    },
    arrivals: (link, pollIntervalMs) =>
      new Observable((subscriber) => {
        let backlog = 0;
        let lastMs = Number.NEGATIVE_INFINITY;
        return link.input$.subscribe({
          next(report) {
            const atMs = clock.nowMs();
            noteStall(atMs, link.stalledMs());
            // Reports that come faster than USB can carry them have been waiting for a stalled host.
            backlog = 1 + Math.max(0, backlog - (atMs - lastMs) / (FASTEST_POLL * pollIntervalMs));
            lastMs = atMs;
            if (backlog >= SUSPECT_BACKLOG) {
              backlog = 0;
              subscriber.next({ atMs, report: "gap" });
            }
            subscriber.next({ atMs, report });
          },
          error: (error: unknown) => subscriber.error(error),
        });
      }),
    close: () => {},
  };
}
