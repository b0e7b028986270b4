import { Subject } from "rxjs";
import type { EmulatedInstrument } from "../emulation/emulator.js";
import type { Clock } from "../time/clock.js";
import type { UsbMonitor, UsbmonBatch } from "./links.js";

// Events wait in the kernel until they are next read.
const READ_DELAY_MS = 2;

/** Stands where /dev/usbmonN would be. */
export function memoryUsbMonitor(
  connect: NonNullable<EmulatedInstrument["usbmon"]>,
  clock: Clock,
): UsbMonitor {
  const batches$ = new Subject<UsbmonBatch>();
  const waiting: UsbmonBatch[] = [];
  const flush = (): void => {
    for (const batch of waiting.splice(0)) batches$.next(batch);
  };
  connect((batch) => {
    if (waiting.push(batch) === 1) clock.watch(READ_DELAY_MS, flush);
  });
  return {
    batches$,
    flush,
    close() {
      connect(undefined);
      batches$.complete();
    },
  };
}
