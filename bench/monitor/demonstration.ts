import { emulatedLinks } from "../../drivers/emulation/emulated-links.js";
import { seededRandom } from "../../drivers/emulation/random.js";
import { UNWIRED } from "../../drivers/emulation/unwired.js";
import emulator from "../../drivers/hid-capture/emulator.js";
import type { Scheduler } from "../../drivers/time/clock.js";
import { VirtualClock } from "../../drivers/time/virtual-clock.js";
import { createKit, type Kit, nominalValues, RadioMedium } from "../../firmware-model/index.js";
import { BRIDGE, type MonitorHost } from "./monitor.js";

const SEED = 1;
/** The mouse's cells are nearly spent. */
const VOLTS = { bridge: 5, keyboard: 2.6, mouse: 1.9 } as const;
/** The keyboard sends its battery level only with a key that ends 8 s of idle. */
const QUIET_START_MS = 12_000;
const TYPING = { everyMs: 300, heldMs: 80 } as const;
/** Of every 20 s, the kit spends the last 6 at the edge of its range. */
const FADE = { everyMs: 20_000, lastsMs: 6000, attenuationDb: 57 } as const;

function repeat(time: Scheduler, periodMs: number, action: () => void): void {
  action();
  time.schedule(periodMs, () => repeat(time, periodMs, action));
}

function use({ keyboard, mouse }: Kit, medium: RadioMedium, time: Scheduler): void {
  mouse.setVelocity(40, 20);
  repeat(time, TYPING.everyMs, () => {
    keyboard.setCrosspoint(0, 0, true);
    time.schedule(TYPING.heldMs, () => keyboard.setCrosspoint(0, 0, false));
  });
  repeat(time, FADE.everyMs, () => {
    medium.setAttenuationDb(0);
    time.schedule(FADE.everyMs - FADE.lastsMs, () => medium.setAttenuationDb(FADE.attenuationDb));
  });
}

/** A modelled kit in use, behind an emulated USB host. `pause` paces its virtual time. */
export async function demonstrationHost(pause: MonitorHost["pause"]): Promise<MonitorHost> {
  const clock = new VirtualClock();
  const time = clock.simulation;
  const medium = new RadioMedium(time, { seed: SEED });
  const kit = createKit({ scheduler: time, medium, values: nominalValues(), seed: SEED, bound: true });
  const random = seededRandom(SEED, BRIDGE);
  const surroundings = { ...UNWIRED, usbReceiver: () => kit.bridge.usb };
  const usb = emulator({ settings: { descriptors: {} }, time, random, surroundings });
  for (const unit of ["bridge", "keyboard", "mouse"] as const) kit[unit].setSupplyVolts(VOLTS[unit]);
  await clock.sleep(QUIET_START_MS);
  use(kit, medium, time);
  return {
    clock,
    links: emulatedLinks(usb, { instrument: BRIDGE, clock, random, baudRate: undefined }),
    async pause(durationMs) {
      if (!(await clock.hold(pause(durationMs)))) return false;
      await clock.sleep(durationMs);
      return true;
    },
  };
}
