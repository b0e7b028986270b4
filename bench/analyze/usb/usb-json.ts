// What `hidbench analyze usb --json` prints. docs/analyze.md says what each field means.

import type { Layout } from "./layout.js";

export interface MouseTotals {
  dx: number;
  dy: number;
  wheel: number;
  buttonPresses: number;
}

/** Something that happened on an endpoint. Times count from the capture's first packet. */
interface Moment {
  readonly atSeconds: number;
  readonly endpoint: string;
}

/** A key or a mouse button. */
export interface ControlMoment extends Moment {
  readonly name: string;
  readonly usagePage: number;
  readonly usage: number;
}

export interface KeyEvent extends ControlMoment {
  readonly pressed: boolean;
}

export interface Gap extends Moment {
  readonly seconds: number;
}

export interface Chatter extends ControlMoment {
  readonly releasedSeconds: number;
}

export interface Hold extends ControlMoment {
  readonly heldSeconds: number;
  readonly released: boolean;
}

/** All are counted; `first` may be cut short. */
export interface Findings<Finding> {
  readonly count: number;
  readonly first: readonly Finding[];
}

export interface EndpointJson {
  readonly endpoint: string;
  readonly layout: Layout["source"] | null;
  readonly layoutInferred: boolean;
  readonly reports: number;
  readonly undecodedReports: number;
  readonly bootProtocolReports: number;
  readonly reportIds: Readonly<Record<number, number>> | null;
  readonly keyPresses: number;
  readonly mouse: MouseTotals | null;
  readonly reportRateHz: number | null;
  readonly intervalSeconds: Readonly<Record<"min" | "p50" | "p90" | "p95" | "p99" | "max", number>> | null;
}

export interface DeviceJson {
  readonly device: string;
  readonly vendorId: string | null;
  readonly productId: string | null;
  readonly name: string | null;
  readonly endpoints: readonly EndpointJson[];
}

export interface UsbJson {
  readonly format: string;
  readonly packets: number;
  readonly reports: number;
  readonly durationSeconds: number | null;
  readonly layoutInferred: boolean;
  readonly devices: readonly DeviceJson[];
  readonly leftOut: readonly {
    readonly endpoint: string;
    readonly reason: string;
    readonly transfers: number;
  }[];
  readonly keyPresses: number;
  readonly mouse: MouseTotals | null;
  readonly gaps: Findings<Gap> | null;
  readonly chatter: Findings<Chatter> | null;
  readonly stuckKeys: Findings<Hold> | null;
  readonly heldAtEnd: Findings<Hold>;
  readonly keyDowns: readonly number[];
  readonly keyEvents: Findings<KeyEvent>;
  readonly warnings: readonly string[];
}

/** To the nanosecond, without the noise of binary fractions. */
export const rounded = (seconds: number): number => Math.round(seconds * 1e9) / 1e9;
