import { constants } from "node:os";
import type { Clock } from "../../drivers/time/clock.js";
import { RealClock } from "../../drivers/time/real-clock.js";
import type { MonitorFlags } from "../cli/commands/monitor.js";
import { EXIT } from "../cli/exit-status.js";
import { lockedLinks } from "../safety/locked-links.js";
import { BRIDGE, Monitor, type MonitorHost } from "./monitor.js";
import { jsonView, textView } from "./views.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function pauseUnlessStopped(clock: Clock, stop: AbortSignal, durationMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    const end = (): void => {
      cancel();
      stop.removeEventListener("abort", end);
      resolve(!stop.aborted);
    };
    const cancel = clock.schedule(stop.aborted ? 0 : durationMs, end);
    stop.addEventListener("abort", end);
  });
}

async function hostFor({ virtual }: MonitorFlags, stop: AbortSignal): Promise<MonitorHost> {
  const clock = new RealClock();
  const pause = (durationMs: number): Promise<boolean> => pauseUnlessStopped(clock, stop, durationMs);
  if (virtual) return (await import("./demonstration.js")).demonstrationHost(pause);
  // Reading a report clears its count of packets, so only one program may poll.
  return { clock, pause, links: lockedLinks({ instrument: BRIDGE, address: {}, driver: {}, clock }) };
}

/** Gives the exit status. */
export async function monitorCommand(flags: MonitorFlags): Promise<number> {
  const stop = new AbortController();
  for (const signal of SIGNALS) process.once(signal, () => stop.abort(128 + constants.signals[signal]));
  // Whoever was reading has gone, as `head` does, or the log's disk is full.
  let outputFailure: Error | undefined;
  process.stdout.once("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") outputFailure = error;
    stop.abort(EXIT.pass);
  });
  const virtual = flags.virtual === true;
  const view = flags.json ? jsonView(virtual) : textView(process.stdout, virtual);
  await new Monitor(await hostFor(flags, stop.signal), { ...flags, intervalMs: flags.interval }, view).run();
  if (outputFailure) throw outputFailure;
  return stop.signal.aborted ? Number(stop.signal.reason) : EXIT.pass;
}
