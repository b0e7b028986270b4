// The bridge's RadioParams feature reports: CY4672 Reference Design Guide, pages 92 to 99.

import type { RadioParams } from "../capabilities/index.js";
import type { ReportDescriptor } from "../hid/report-descriptor.js";

export const RADIO_PARAMS_PAGE = 0xff01;
/** The collections of the keyboard and the mouse on that page (CY4636 guide, page 59). */
export const RADIO_PARAMS_USAGES = [1, 2] as const;
/** After the report ID. */
export const RADIO_PARAMS_BYTES = 7;
export const REPORT_ID = { mouse: 4, keyboard: 5 } as const;

function declares(descriptor: ReportDescriptor, reportId: number): boolean {
  return descriptor.reports.some(
    ({ kind, id, bitLength, fields }) =>
      kind === "feature" &&
      id === reportId &&
      bitLength === 8 * RADIO_PARAMS_BYTES &&
      fields.some(({ usages }) => usages.some(({ page }) => page === RADIO_PARAMS_PAGE)),
  );
}

/** Where to ask for a device's figures, among a receiver's interfaces in the order of their numbers. */
export function locateRadioParams<Interface extends { readonly descriptor: ReportDescriptor }>(
  interfaces: readonly Interface[],
  device: "keyboard" | "mouse",
): { readonly target: Interface; readonly reportId: number } | undefined {
  const declaring = (reportId: number): Interface[] =>
    interfaces.filter(({ descriptor }) => declares(descriptor, reportId));
  const withMouseId = declaring(REPORT_ID.mouse);
  // Tables 5-4 to 5-6 show another scheme: ID 4 for both, with the keyboard on the first interface.
  const byInterface = withMouseId.length > 1 && declaring(REPORT_ID.keyboard).length === 0;
  const reportId = byInterface ? REPORT_ID.mouse : REPORT_ID[device];
  const target = declaring(reportId)[byInterface && device === "mouse" ? 1 : 0];
  return target && { target, reportId };
}

/** The guide gives no byte order for the counters; HID fields are little-endian. */
export function decodeRadioParams(payload: Uint8Array): RadioParams {
  const view = new DataView(payload.buffer, payload.byteOffset, payload.length);
  return {
    batteryLevel: view.getUint8(0),
    channel: view.getUint8(1),
    pnCode: view.getUint8(2),
    corruptPackets: view.getUint16(3, true),
    packetsTransferred: view.getUint16(5, true),
  };
}
