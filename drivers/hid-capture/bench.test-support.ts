// A capture driver facing a test receiver, and ways to come between a HID driver and its host.

import type { UsbCapture, UsbEvent } from "../capabilities/index.js";
import type { Driver, Instrument } from "../driver.js";
import type { Emulator } from "../emulation/emulator.js";
import { type Rig, type RigOptions, rig } from "../emulation/rig.test-support.js";
import type { HidHandle, HidHost, Links } from "../transports/links.js";
import { TestReceiver } from "./receiver.test-support.js";

export function withHost(change: (host: HidHost) => Partial<HidHost>): (links: Links) => Links {
  return (links) => ({ ...links, hid: { ...links.hid, ...change(links.hid) } });
}

export function withHandles(change: (handle: HidHandle) => Partial<HidHandle>): (links: Links) => Links {
  return withHost((host) => ({
    async open(path) {
      const handle = await host.open(path);
      return { ...handle, ...change(handle) };
    },
  }));
}

interface CaptureBench extends Rig {
  readonly receiver: TestReceiver;
  readonly instrument: Instrument;
  readonly usb: UsbCapture;
  readonly events: UsbEvent[];
  readonly errors: unknown[];
  /** Powers the receiver and waits for it. */
  attach(): Promise<boolean>;
}

export async function captureBench<Settings>(
  driver: Driver<Settings>,
  emulator: Emulator<Settings>,
  { receiver = new TestReceiver(), ...options }: RigOptions & { receiver?: TestReceiver } = {},
): Promise<CaptureBench> {
  const bench = rig(driver, emulator, { ...options, surroundings: { usbReceiver: () => receiver } });
  const instrument = await bench.open();
  const usb = instrument.capabilities.usb?.({ channel: 1, role: "bridge.usb" });
  if (!usb) throw new Error("The driver captures no USB");
  const events: UsbEvent[] = [];
  const errors: unknown[] = [];
  usb.events$.subscribe({ next: (event) => events.push(event), error: (error) => errors.push(error) });
  const attach = (): Promise<boolean> => {
    receiver.power(true);
    return usb.waitUntilAttached(1_000);
  };
  return { ...bench, receiver, instrument, usb, events, errors, attach };
}
