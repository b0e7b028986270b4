// What `hidbench monitor --json` prints, one on each line. docs/monitor.md says what the fields mean.

import type { WirelessDevice } from "../../drivers/hid-capture/radio-params-reader.js";

export interface Reading {
  readonly event: "reading";
  readonly device: WirelessDevice;
  readonly batteryLevel: number | null;
  readonly channel: number;
  readonly pnCode: number;
  readonly packets: number;
  readonly corruptPackets: number;
  readonly linkQualityPercent: number | null;
  readonly warnings: readonly WarningKind[];
}

export type WarningKind = "low-battery" | "poor-link";

export type Notice = { readonly message: string } & (
  | { readonly event: "waiting" | "detached" }
  | { readonly event: "attached"; readonly vendorId: string; readonly productId: string }
  | { readonly event: "warning" | "cleared"; readonly device: WirelessDevice; readonly kind: WarningKind }
);

export interface MonitorView {
  notice(notice: Notice): void;
  /** Those of one poll. */
  readings(readings: readonly Reading[]): void;
}
