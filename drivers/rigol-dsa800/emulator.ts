import { EmulatedPanel, exponential } from "../analyzer/emulated-panel.js";
import { EmulatedReceiver } from "../analyzer/emulated-receiver.js";
import type { Emulator } from "../emulation/emulator.js";
import { type ScpiCommands, ScpiDevice } from "../scpi/emulated-device.js";
import { definiteBlock } from "../scpi/emulated-syntax.js";
import type { RigolSettings } from "./driver.js";

const TOP_HZ = { DSA815: 1.5e9, DSA832: 3.2e9, DSA875: 7.5e9 } as const;
const POINTS = 601;

/** With the preamplifier off. Each higher band of the mixer is noisier. */
function noiseDbmPerHz(frequencyHz: number): number {
  if (frequencyHz <= 3.2e9) return -143;
  return frequencyHz <= 6e9 ? -139 : -136;
}

const emulator: Emulator<RigolSettings> = (context) => {
  const { time, settings } = context;
  const panel = new EmulatedPanel(
    {
      topHz: TOP_HZ[settings.model],
      points: POINTS,
      maxAttenuationDb: 30,
      widestVbwHz: 3e6,
      headers: {
        rbw: "[SENSe]:BANDwidth:[RESolution]",
        vbw: "[SENSe]:BANDwidth:VIDeo",
        reference: "DISPlay:WINdow:TRACe:Y:[SCALe]:RLEVel",
        attenuation: "[SENSe]:POWer:[RF]:ATTenuation",
        detector: "[SENSe]:DETector:[FUNCtion]",
      },
      writeHertz: (hertz) => hertz.toFixed(0),
      writeReal: (value) => exponential(value, 6),
    },
    new EmulatedReceiver(context, { noiseDbmPerHz, levelErrorDb: 0.4, referenceErrorPpm: 1 }),
    time,
  );
  // *OPC? is left to answer at once, sweep or no sweep, as the real one may.
  const commands: ScpiCommands = {
    ...panel.commands(),
    "[SENSe]:SWEep:POINts?": () => POINTS,
    "STATus:OPERation:CONDition?": () => (panel.remainingMs > 0 ? 8 : 0),
    "FORMat:[TRACe]:[DATA]": (given) => given.choice(0, ["ASCii"]),
    "TRACe:[DATA]?": (given) => {
      given.choice(0, ["TRACE1"]);
      return definiteBlock(panel.traceDbm.map((level) => ` ${exponential(level, 6)}`).join(","), 9);
    },
  };
  const identity = `Rigol Technologies,${settings.model},EMULATED,00.01.19.00.02`;
  return { stream: new ScpiDevice({ time, identity, commands, noError: '0,"No error"' }) };
};

export default emulator;
