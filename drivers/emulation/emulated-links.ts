import { InstrumentError } from "../errors.js";
import type { Links } from "../transports/links.js";
import { memoryHidHost } from "../transports/memory-hid.js";
import { type MemoryStreamOptions, openMemoryStream } from "../transports/memory-stream.js";
import { memoryUsbMonitor } from "../transports/memory-usbmon.js";
import type { EmulatedInstrument } from "./emulator.js";

/** Links that lead to one emulated instrument, and to nothing else. */
export function emulatedLinks(
  { stream, hid, usbmon }: EmulatedInstrument,
  options: MemoryStreamOptions,
): Links {
  return {
    async openStream() {
      if (stream) return openMemoryStream(stream, options);
      throw new InstrumentError({
        code: "instrument.not-found",
        instrument: options.instrument,
        problem: "expected a port, but its emulator has none",
        advice: "Leave out `port` and `host`.",
      });
    },
    hid: memoryHidHost(hid ? [hid] : [], options),
    openUsbMonitor: usbmon && (async () => memoryUsbMonitor(usbmon, options.clock)),
  };
}
