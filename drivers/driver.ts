import type * as z from "zod";
import type { Capabilities, CapabilityName } from "./capabilities/index.js";
import type { Clock } from "./time/clock.js";
import type { Links, StreamDefaults, UsbIdentity } from "./transports/links.js";

export interface DriverContext<Settings> {
  /** The instrument's name in the bench file. Every error begins with it. */
  readonly name: string;
  readonly settings: Settings;
  readonly clock: Clock;
  readonly links: Links;
  warn(message: string): void;
  /** Resolves once a person has confirmed the instruction; rejects if nobody can. */
  instruct(instruction: string): Promise<void>;
}

export interface InstrumentIdentity {
  readonly model: string;
  readonly serial?: string;
  readonly firmware?: string;
}

/** Where a capability is wired: its channel, from 1, and its role, such as `keyboard.battery`. */
export interface Terminal {
  readonly channel: number;
  readonly role: string;
}

export interface Instrument {
  readonly identity: InstrumentIdentity;
  readonly capabilities: { readonly [Name in CapabilityName]?: (terminal: Terminal) => Capabilities[Name] };
  /**
   * Opens every contact and turns every output off, whatever state is cached.
   * It ends any wait in progress instead of queueing behind it, and the instrument stays usable.
   */
  safeState(): Promise<void>;
  /** Rejects unless the instrument is still there. The bench asks before it blames a unit. */
  check(): Promise<void>;
  /** May be called more than once. */
  close(): Promise<void>;
}

export interface Driver<Settings = unknown> {
  /** The driver's own keys in a bench file. `port`, `host` and `baudRate` are handled for it. */
  readonly settings: z.ZodType<Settings>;
  /** Present if the instrument is reached over a serial port or TCP. */
  readonly stream?: StreamDefaults;
  /** How to recognise the instrument among the devices plugged in. */
  readonly usb?: readonly UsbIdentity[];
  /** Channels of each capability, so that wiring is checked before anything is opened. */
  provides(settings: Settings): Partial<Record<CapabilityName, number | "unlimited">>;
  /** Resolves with the instrument already in safe state. On failure it leaves nothing open. */
  open(context: DriverContext<Settings>): Promise<Instrument>;
}

export function defineDriver<Settings>(driver: Driver<Settings>): Driver<Settings> {
  return driver;
}
