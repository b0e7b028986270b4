import type { Emulator } from "../emulation/emulator.js";
import { emulatedUsbHost } from "../hid-capture/usb-host.js";
import type { UsbEndpoint, UsbmonBatch } from "../transports/links.js";
import type { UsbmonSettings } from "./settings.js";

const INTERRUPT_LATENCY_MS = [0.01, 0.13] as const;
const WALL_AT_ZERO_MS = [1.7e12, 1.8e12] as const;
const IN_PROGRESS = -115;

/** A completion if there is a report, or else the submission that asks for the next. Little-endian. */
function interruptEvent(
  { bus, device, address }: UsbEndpoint,
  wallMs: number,
  report?: Uint8Array,
): Uint8Array {
  const header = Buffer.alloc(48);
  header.writeUInt32LE((device << 16) | (address << 8), 0);
  header.write(report ? "C" : "S", 8);
  header.set([1, address, device], 9);
  header.writeUInt16LE(bus, 12);
  header.write(report ? "-\0" : "-<", 14);
  header.writeBigInt64LE(BigInt(Math.floor(wallMs / 1000)), 16);
  header.writeInt32LE(Math.floor((wallMs % 1000) * 1000), 24);
  header.writeInt32LE(report ? 0 : IN_PROGRESS, 28);
  header.writeUInt32LE(report?.length ?? 8, 32);
  header.writeUInt32LE(report?.length ?? 0, 36);
  return report ? Buffer.concat([header, report]) : header;
}

const emulator: Emulator<UsbmonSettings> = (context) => {
  const { settings, time, random } = context;
  const wallAtZeroMs = random.between(...WALL_AT_ZERO_MS);
  let send: ((batch: UsbmonBatch) => void) | undefined;
  const hid = emulatedUsbHost(context, settings.bus || 1, (endpoint, report) => {
    const wallMs = wallAtZeroMs + time.nowMs() + random.between(...INTERRUPT_LATENCY_MS);
    send?.({
      events: [interruptEvent(endpoint, wallMs, report), interruptEvent(endpoint, wallMs)],
      wallAtZeroMs,
    });
  });
  return {
    hid,
    usbmon(sender) {
      send = sender;
    },
  };
};

export default emulator;
