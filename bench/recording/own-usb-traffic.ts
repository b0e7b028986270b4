import { endianness } from "node:os";
import { mergeMap, type Observable } from "rxjs";
import type { UsbEndpoint, UsbmonBatch } from "../../drivers/transports/links.js";
import { parseUsbmonPacket } from "../../drivers/usb/usbmon-packet.js";
import { mayHaveOverflowed } from "../../drivers/usbmon/protocol.js";

// As large as the kernel's buffer, so that the driver still sees that it was full.
const FILLER_BYTES = 300 * 1024;

/**
 * usbmon sees the operator's keyboard too. This leaves only the devices that the driver has open:
 * of the others not even the time of an event remains, from which typing could be guessed.
 */
export function ownUsbTraffic(
  batches$: Observable<UsbmonBatch>,
  openEndpoints: ReadonlySet<UsbEndpoint>,
): Observable<UsbmonBatch> {
  const isOwn = (event: Uint8Array): boolean => {
    const packet = parseUsbmonPacket(event, { headerBytes: 48, littleEndian: endianness() === "LE" });
    return [...openEndpoints].some(({ bus, device }) => packet?.bus === bus && packet.device === device);
  };
  let lastWallAtZeroMs: number | undefined;
  return batches$.pipe(
    mergeMap((batch) => {
      const { wallAtZeroMs } = batch;
      const wallWasSet = wallAtZeroMs !== (lastWallAtZeroMs ?? wallAtZeroMs);
      lastWallAtZeroMs = wallAtZeroMs;
      const events = batch.events.filter(isOwn);
      if (mayHaveOverflowed(batch)) events.push(new Uint8Array(FILLER_BYTES));
      return events.length > 0 || wallWasSet ? [{ events, wallAtZeroMs }] : [];
    }),
  );
}
