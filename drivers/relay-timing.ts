import type { Actuation } from "./capabilities/index.js";
import type { Clock } from "./time/clock.js";

// The longest that the relays on hobby boards take (Songle SRD class). Not measured on this bench.
const LONGEST_CLOSE_MS = 10;
const LONGEST_OPEN_MS = 5;
const LONGEST_BOUNCE_MS = 5;

/**
 * Waits until a contact is still, counting from when the board had the whole command.
 * The result spans everything from that moment to the last bounce.
 */
export async function settleRelay(clock: Clock, commandedAtMs: number, closed: boolean): Promise<Actuation> {
  const spanMs = (closed ? LONGEST_CLOSE_MS : LONGEST_OPEN_MS) + LONGEST_BOUNCE_MS;
  const remainingMs = commandedAtMs + spanMs - clock.nowMs();
  if (remainingMs > 0) await clock.sleep(remainingMs);
  return { atMs: commandedAtMs + spanMs / 2, uncertaintyMs: spanMs / 2 };
}
