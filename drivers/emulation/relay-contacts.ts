import type { Cancel } from "../time/clock.js";
import type { EmulatorContext } from "./emulator.js";

// Each relay has a delay of its own, which varies a little from one operation to the next.
const CLOSE_MS = [4, 9] as const;
const OPEN_MS = [2, 4.5] as const;
const REPEATABILITY = [0.95, 1.05] as const;
const BOUNCE_MS = [1, 4.5] as const;
const MOST_REBOUNDS = 2;

interface Relay {
  readonly closeMs: number;
  readonly openMs: number;
  energized: boolean;
  touching: boolean;
  pending: Cancel[];
}

export interface RelayContacts {
  /** Switches the coil. The contact follows after its delay, and bounces as it closes. */
  set(channel: number, closed: boolean): void;
}

/** The mechanical half of a relay board. Every contact starts open. */
export function relayContacts({
  time,
  random,
  surroundings,
}: Pick<EmulatorContext<unknown>, "time" | "random" | "surroundings">): RelayContacts {
  const relays = new Map<number, Relay>();

  const relayOn = (channel: number): Relay => {
    const relay = relays.get(channel) ?? {
      closeMs: random.between(...CLOSE_MS),
      openMs: random.between(...OPEN_MS),
      energized: false,
      touching: false,
      pending: [],
    };
    relays.set(channel, relay);
    return relay;
  };

  return {
    set(channel, closed) {
      const relay = relayOn(channel);
      if (relay.energized === closed) return;
      relay.energized = closed;
      for (const cancel of relay.pending.splice(0)) cancel();
      const move = (delayMs: number, touching: boolean): void => {
        const cancel = time.schedule(delayMs, () => {
          if (relay.touching === touching) return;
          relay.touching = touching;
          surroundings.setContact(channel, touching);
        });
        relay.pending.push(cancel);
      };

      const travelMs = (closed ? relay.closeMs : relay.openMs) * random.between(...REPEATABILITY);
      move(travelMs, closed);
      if (!closed) return;
      const edges = 2 * (1 + Math.floor(random.next() * MOST_REBOUNDS));
      const bounceMs = random.between(...BOUNCE_MS);
      for (let edge = 1; edge <= edges; edge++) move(travelMs + (bounceMs * edge) / edges, edge % 2 === 0);
    },
  };
}
