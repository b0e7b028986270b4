import { Subject } from "rxjs";
import type { StreamDevice } from "../emulation/emulator.js";
import type { Random } from "../emulation/random.js";
import { InstrumentError } from "../errors.js";
import type { VirtualClock } from "../time/virtual-clock.js";
import type { ByteStream } from "./links.js";

const BITS_PER_BYTE = 10;
// A USB serial adapter passes bytes on at the next 1 ms frame.
const LEAST_LATENCY_MS = 0.1;
const MOST_LATENCY_MS = 1;

export interface MemoryStreamOptions {
  readonly instrument: string;
  readonly clock: VirtualClock;
  readonly random: Random;
  readonly baudRate: number | undefined;
}

/** One direction of the wire: bytes keep their order, and each takes its time. */
function wire(
  { clock, random }: MemoryStreamOptions,
  byteMs: number,
): (byteCount: number) => { firstMs: number; lastMs: number } {
  let freeAtMs = 0;
  return (byteCount) => {
    const nowMs = clock.nowMs();
    const startMs = Math.max(freeAtMs, nowMs + random.between(LEAST_LATENCY_MS, MOST_LATENCY_MS));
    // The nanosecond keeps rounding from swapping two writes.
    freeAtMs = startMs + byteCount * byteMs + 1e-6;
    return { firstMs: startMs + byteMs - nowMs, lastMs: freeAtMs - nowMs };
  };
}

/** Puts an emulator where a port would be, with the byte times and latency of a real one. */
export function openMemoryStream(device: StreamDevice, options: MemoryStreamOptions): ByteStream {
  const { clock, baudRate, instrument } = options;
  const byteMs = device.pacedByBaudRate && baudRate ? (1000 * BITS_PER_BYTE) / baudRate : 0;
  const toDevice = wire(options, byteMs);
  const toHost = wire(options, byteMs);
  const received$ = new Subject<Uint8Array>();
  let open = true;

  device.connect((bytes) => {
    if (open) clock.watch(toHost(bytes.length).lastMs, () => received$.next(bytes));
  });

  const deliverPaced = (bytes: Uint8Array, index: number): void => {
    device.receive(bytes.subarray(index, index + 1));
    if (index + 1 < bytes.length) clock.simulation.schedule(byteMs, () => deliverPaced(bytes, index + 1));
  };

  return {
    label: "emulated port",
    received$,
    async write(bytes) {
      if (!open) {
        throw new InstrumentError({
          code: "instrument.disconnected",
          instrument,
          problem: "expected an open port, but it has been closed",
          advice: "Connect again before writing.",
        });
      }
      const copy = Uint8Array.from(bytes);
      const deliver = byteMs > 0 ? () => deliverPaced(copy, 0) : () => device.receive(copy);
      clock.simulation.schedule(toDevice(copy.length).firstMs, deliver);
    },
    async close() {
      if (!open) return;
      open = false;
      received$.complete();
      // Closing a real port waits for what was written to leave.
      await clock.sleep(toDevice(0).lastMs);
      device.disconnect();
    },
  };
}
