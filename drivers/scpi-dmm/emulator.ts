import type { Emulator } from "../emulation/emulator.js";
import { ScpiDevice } from "../scpi/emulated-device.js";
import type { DmmSettings } from "./driver.js";
import { Converter } from "./emulated-converter.js";
import { keithleyCommands } from "./emulated-keithley.js";
import { keysightCommands } from "./emulated-keysight.js";

const emulator: Emulator<DmmSettings> = (context) => {
  const { time, settings } = context;
  const { model = "DMM6500" } = settings;
  const converter = new Converter(context, model);
  if (model === "DMM6500") {
    const identity = "KEITHLEY INSTRUMENTS,MODEL DMM6500,EMULATED,1.7.12b";
    const noError = '0,"No error;0;0 0"';
    return { stream: new ScpiDevice({ time, identity, noError, commands: keithleyCommands(converter) }) };
  }
  const identity = `Keysight Technologies,${model},EMULATED,A.03.01-03.15-03.01-00.52-03-02`;
  return { stream: new ScpiDevice({ time, identity, commands: keysightCommands(converter, model) }) };
};

export default emulator;
