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

/** Reports as hidapi hands them over, stamped as they reach this program. */
export function hidapiSource(clock: Scheduler): ReportSource {
  return {
    // Assumed for a lightly loaded computer: two thread wake-ups and a turn of the event loop.
    stampUncertaintyMs: 2,
    arrivals: (link, pollIntervalMs) =>
      new Observable((subscriber) => {
        let backlog = 0;
        let lastMs = Number.NEGATIVE_INFINITY;
        return link.input$.subscribe({
          next(report) {
            // Reports that come faster than USB can carry them have been waiting for a stalled host.
            const atMs = clock.nowMs();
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
