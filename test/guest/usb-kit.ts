// The virtual kit and an emulated relay board, in real time, plugged into the guest's own USB.
// Relay 1 powers the bridge, relay 2 the keyboard and mouse, and relay 3 is the left button.

import { seededRandom } from "../../drivers/emulation/random.js";
import { UNWIRED } from "../../drivers/emulation/unwired.js";
import relayEmulator from "../../drivers/hid-relay/emulator.js";
import { CY4672_KEYS, createKit, nominalValues, RadioMedium } from "../../firmware-model/index.js";
import { pacedTimeline } from "../support/paced-timeline.js";
import { UsbGadget } from "./usb-gadget.js";

// A plug's own debounce hides the bounce of the relay that powers it.
const PLUG_DEBOUNCE_MS = 30;

export class UsbKit {
  readonly closedContacts = new Set<number>();
  private readonly time = pacedTimeline();
  readonly kit = createKit({
    scheduler: this.time,
    medium: new RadioMedium(this.time, { seed: 1, lossless: true }),
    values: nominalValues(),
    seed: 1,
    bound: true,
  });
  readonly bridge = this.bridgeGadget();
  readonly relayBoard = this.relayGadget();

  setKey(name: string, closed: boolean): void {
    const key = CY4672_KEYS.find((candidate) => candidate.name === name);
    if (!key) throw new Error(`The kit has no key ${name}`);
    this.now(() => this.kit.keyboard.setCrosspoint(key.column, key.row, closed));
  }

  /** Brings the models up to the present before touching them. */
  now<T>(action: () => T): T {
    this.time.advance();
    return action();
  }

  private setContact(channel: number, closed: boolean): void {
    const { bridge, keyboard, mouse } = this.kit;
    if (closed) this.closedContacts.add(channel);
    else this.closedContacts.delete(channel);
    if (channel === 1) bridge.setSupplyVolts(closed ? 5 : 0);
    if (channel === 2) for (const unit of [keyboard, mouse]) unit.setSupplyVolts(closed ? 3 : 0);
    if (channel === 3) mouse.setContact("left", closed);
  }

  private bridgeGadget(): UsbGadget {
    const { usb } = this.kit.bridge;
    const gadget = new UsbGadget(0, {
      vendorId: usb.vendorId,
      productId: usb.productId,
      manufacturer: "hidbench",
      product: "Virtual bridge",
      interfaces: usb.interfaces,
      getFeature: (number, reportId) => this.now(() => usb.getFeature(number, reportId)),
      setFeature: () => {},
    });
    let cancel = (): void => {};
    usb.onAttached((attached) => {
      cancel();
      cancel = this.time.schedule(attached ? PLUG_DEBOUNCE_MS : 0, () => gadget.plug(attached));
    });
    usb.onReport((number, report) => gadget.send(number, report));
    return gadget;
  }

  private relayGadget(): UsbGadget {
    const { hid } = relayEmulator({
      settings: { id: "AB12C", channels: 4 },
      time: this.time,
      random: seededRandom(1, "relays"),
      surroundings: { ...UNWIRED, setContact: (channel, closed) => this.setContact(channel, closed) },
    });
    const [board] = hid?.interfaces() ?? [];
    // Report ID 0 is hidapi's convention, and is not on the wire.
    return new UsbGadget(1, {
      vendorId: 0x16c0,
      productId: 0x05df,
      manufacturer: "www.dcttech.com",
      product: "USBRelay4",
      interfaces: [{ descriptor: board.descriptor, pollIntervalMs: 20 }],
      getFeature: (_number, reportId) => board.getFeature(reportId)?.subarray(1),
      setFeature: (reportId, data) => this.now(() => board.setFeature(Uint8Array.of(reportId, ...data))),
    });
  }
}
