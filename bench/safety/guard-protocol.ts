import type { Address } from "../../drivers/transports/address.js";

export const HEARTBEAT_MS = 100;
/** With the time that it takes to switch eight serial relays, this keeps within 2 s. */
export const MISSED_HEARTBEATS = 11;

/** All that the guard needs to open an instrument by itself. */
export interface GuardedInstrument {
  readonly name: string;
  /** A name from the catalogue, or the absolute path of a module. */
  readonly driverSource: string;
  readonly address: Address;
  readonly settings: unknown;
}

export type ToGuard =
  | { readonly type: "guard"; readonly instrument: GuardedInstrument }
  /** Only while something may be switched on does a silent owner have to be stopped. */
  | { readonly type: "heartbeat"; readonly live: boolean }
  /** The fixtures are safe, and the owner is about to go. */
  | { readonly type: "dismiss" };

/** The answer to `guard`, once the guard is ready to act on that instrument. */
export interface FromGuard {
  readonly name: string;
  readonly problem?: string;
}
