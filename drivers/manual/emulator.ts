import type { Emulator } from "../emulation/emulator.js";
import type { Settings } from "./driver.js";

/** An operator who does at once what the brackets at the end of an instruction say. */
const emulator: Emulator<Settings> = ({ surroundings }) => ({
  follow(instruction) {
    const key = / key (\d+),(\d+) (on|off)\)$/.exec(instruction);
    const contact = /\.(\d+) (on|off)\)$/.exec(instruction);
    const attenuation = / ([\d.]+) dB\)$/.exec(instruction);
    if (key) surroundings.setCrosspoint(Number(key[1]), Number(key[2]), key[3] === "on");
    else if (contact) surroundings.setContact(Number(contact[1]), contact[2] === "on");
    else if (attenuation) surroundings.setAttenuationDb(Number(attenuation[1]));
  },
});

export default emulator;
