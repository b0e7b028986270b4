import type { Emulator } from "../emulation/emulator.js";
import { relayContacts } from "../emulation/relay-contacts.js";
import type { PinSignals } from "../firmata/emulated-pins.js";
import { StandardFirmata } from "../firmata/standard-firmata.js";
import { coilsOf, type Settings } from "./settings.js";

/** A relay module whose inputs are off while they float. */
const emulator: Emulator<Settings> = (context) => {
  const contacts = relayContacts(context);
  const coils = coilsOf(context.settings).map((coil) => ({ ...coil, energised: false }));

  const pinsChanged = (signals: PinSignals): void => {
    for (const [index, coil] of coils.entries()) {
      const energised = signals.isHigh(coil.pin) === !coil.activeLow;
      if (energised !== coil.energised) contacts.set(index + 1, energised);
      coil.energised = energised;
    }
  };

  return { stream: new StandardFirmata(context, { pinsChanged }) };
};

export default emulator;
