import { closeSync, constants, openSync, readSync } from "node:fs";
import { Subject } from "rxjs";
import { codeOf, InstrumentError, messageOf } from "../errors.js";
import type { Clock, Scheduler } from "../time/clock.js";
import type { UsbMonitor, UsbmonBatch } from "./links.js";
import { USBMON_ACCESS_RULE } from "./udev-rules.js";

// Node.js cannot wait on this device without tying up a thread that nothing can wake, so it is polled.
// The kernel has already stamped the events, so the delay costs no accuracy.
const READ_EVERY_MS = 4;
// A read gives one event, whose data the kernel cuts to a fifth of its 300 KiB buffer.
const LARGEST_EVENT_BYTES = 128 * 1024;
// More than that buffer can hold. A bus so busy that reading never catches up must not block the bench.
const MOST_EVENTS_PER_BATCH = 5_000;
const CALIBRATION_TICKS = 5;
const CLOCK_STEP_MS = 2;

/** The kernel stamps by the wall clock, which Node.js reads only in whole ms; so this waits for it to tick. */
function measureWallAtZeroMs(clock: Scheduler): number {
  let best = Number.NEGATIVE_INFINITY;
  for (let tick = 0; tick < CALIBRATION_TICKS; tick++) {
    const startedMs = Date.now();
    let wallMs = startedMs;
    while (wallMs === startedMs) wallMs = Date.now();
    // Any delay before the bench's clock is read makes the estimate too low, never too high.
    best = Math.max(best, wallMs - clock.nowMs());
  }
  return best;
}

function openFailure(instrument: string, path: string, cause: unknown): InstrumentError {
  const denied = codeOf(cause) === "EACCES" || codeOf(cause) === "EPERM";
  return new InstrumentError({
    code: denied ? "instrument.permission" : "instrument.not-found",
    instrument,
    problem: `expected to open ${path}, but got "${messageOf(cause)}"`,
    advice: denied
      ? `Join the group plugdev, put this line in /etc/udev/rules.d/70-hidbench.rules and load usbmon again: ${USBMON_ACCESS_RULE}`
      : "On Linux, run `sudo modprobe usbmon` and check `bus`; elsewhere, use the hid-capture driver.",
    cause,
  });
}

export function openUsbmonDevice(instrument: string, path: string, clock: Clock): UsbMonitor {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    throw openFailure(instrument, path, error);
  }
  const batches$ = new Subject<UsbmonBatch>();
  const buffer = new Uint8Array(LARGEST_EVENT_BYTES);
  let wallAtZeroMs = measureWallAtZeroMs(clock);
  let cancelRead = clock.watch(READ_EVERY_MS, flush);

  function readEvents(from: number): Uint8Array[] {
    const events: Uint8Array[] = [];
    try {
      while (events.length < MOST_EVENTS_PER_BATCH) {
        const length = readSync(from, buffer);
        if (length === 0) break;
        events.push(buffer.slice(0, length));
      }
    } catch (cause) {
      if (codeOf(cause) === "EAGAIN" || codeOf(cause) === "EINTR") return events;
      const problem = `expected to read ${path}, but got "${messageOf(cause)}"`;
      const advice = "Check that the usbmon module is still loaded.";
      batches$.error(new InstrumentError({ code: "instrument.refused", instrument, problem, advice, cause }));
      close();
    }
    return events;
  }

  function wallClockWasSet(): boolean {
    const earliestMs = wallAtZeroMs + clock.nowMs() - CLOCK_STEP_MS;
    const wallMs = Date.now();
    return wallMs < earliestMs || wallMs > wallAtZeroMs + clock.nowMs() + CLOCK_STEP_MS;
  }

  function flush(): void {
    if (descriptor === undefined) return;
    cancelRead();
    cancelRead = clock.watch(READ_EVERY_MS, flush);
    const events = readEvents(descriptor);
    if (wallClockWasSet()) wallAtZeroMs = measureWallAtZeroMs(clock);
    else if (events.length === 0) return;
    batches$.next({ events, wallAtZeroMs });
  }

  function close(): void {
    cancelRead();
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
    batches$.complete();
  }

  return { batches$, flush, close };
}
