import type { Emulator } from "../emulation/emulator.js";
import { type ScpiCommands, ScpiDevice } from "../scpi/emulated-device.js";
import { ScpiFault, scientific } from "../scpi/emulated-syntax.js";
import type { GeneratorSettings } from "./driver.js";

/** After `*RST`. Switches are 0 or 1. */
const PRESET = { hertz: 6e9, dbm: -110, periodS: 4e-6, widthS: 2e-6, rf: 0, modulation: 1, pulse: 0 };
type Key = keyof typeof PRESET;

/** A Keysight N5171B with the 6 GHz and pulse options. */
const emulator: Emulator<GeneratorSettings> = ({ time, random, surroundings }) => {
  let state = { ...PRESET };
  let emitting = false;
  const levelErrorDb = random.between(-0.3, 0.3);
  const crystalError = random.between(-1e-6, 1e-6);

  function apply(changes: Partial<typeof PRESET>): void {
    state = { ...state, ...changes };
    if (state.rf) {
      const pulse = { periodMs: 1000 * state.periodS, widthMs: 1000 * state.widthS };
      surroundings.setInterference({
        frequencyHz: state.hertz * (1 + crystalError),
        powerDbm: state.dbm + levelErrorDb,
        ...(state.modulation && state.pulse ? { pulse } : {}),
      });
    } else if (emitting) surroundings.setInterference(undefined);
    emitting = state.rf === 1;
  }

  const quantity = (header: string, key: Key, least: number, most: number): ScpiCommands => ({
    [header]: (given) => {
      const wanted = given.number();
      apply({ [key]: Math.max(least, Math.min(most, wanted)) });
      if (state[key] !== wanted) throw new ScpiFault("out-of-range");
    },
    [`${header}?`]: () => scientific(state[key], 13),
  });
  const toggle = (header: string, key: Key): ScpiCommands => ({
    [header]: (given) => apply({ [key]: Number(given.boolean()) }),
    [`${header}?`]: () => state[key],
  });

  const commands: ScpiCommands = {
    "*RST": () => apply(PRESET),
    ...quantity("[SOURce]:FREQuency:[CW]", "hertz", 9e3, 6e9),
    ...quantity("[SOURce]:POWer:[LEVel]", "dbm", -144, 19),
    ...quantity("[SOURce]:PULM:INTernal:PERiod", "periodS", 30e-9, 42),
    ...quantity("[SOURce]:PULM:INTernal:PWIDth", "widthS", 20e-9, 42),
    ...toggle("[SOURce]:PULM:STATe", "pulse"),
    ...toggle("OUTPut:[STATe]", "rf"),
    ...toggle("OUTPut:MODulation:[STATe]", "modulation"),
  };
  return {
    stream: new ScpiDevice({ time, identity: "Agilent Technologies, N5171B, EMULATED, B.01.86", commands }),
  };
};

export default emulator;
