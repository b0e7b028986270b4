import { EmulatedPanel, exponential } from "../analyzer/emulated-panel.js";
import { EmulatedReceiver } from "../analyzer/emulated-receiver.js";
import type { Emulator } from "../emulation/emulator.js";
import { type ScpiCommands, ScpiDevice } from "../scpi/emulated-device.js";
import { ScpiFault } from "../scpi/emulated-syntax.js";
import type { SiglentSettings } from "./driver.js";

const TOP_HZ = { SSA3021X: 2.1e9, SSA3032X: 3.2e9 } as const;

const emulator: Emulator<SiglentSettings> = (context) => {
  const { time, settings } = context;
  const writeReal = (value: number): string => exponential(value, 9).toUpperCase();
  const panel = new EmulatedPanel(
    {
      topHz: TOP_HZ[settings.model],
      points: 751,
      maxAttenuationDb: 50,
      widestVbwHz: 1e6,
      headers: {
        rbw: "[SENSe]:BWIDth:[RESolution]",
        vbw: "[SENSe]:BWIDth:VIDeo",
        reference: "DISPlay:WINDow:TRACe:Y:[SCALe]:RLEVel",
        attenuation: "[SENSe]:POWer:[RF]:ATTenuation",
        detector: "[SENSe]:DETector:TRACe#:[FUNCtion]",
      },
      writeHertz: writeReal,
      writeReal,
    },
    new EmulatedReceiver(context, {
      noiseDbmPerHz: (frequencyHz) => (frequencyHz <= 1.5e9 ? -144 : -140),
      levelErrorDb: 0.4,
      referenceErrorPpm: 1,
    }),
    time,
  );
  const commands: ScpiCommands = {
    ...panel.commands(),
    "*OPC?": () => ({ busyMs: panel.remainingMs, finish: () => "1" }),
    "SYSTem:ERRor:[NEXT]?": () => {
      throw new ScpiFault("undefined-header");
    },
    "FORMat:[TRACe]:[DATA]": (given) => given.choice(0, ["ASCii"]),
    "TRACe:[DATA]?": (given) => {
      given.number(0, 1, 1);
      return panel.traceDbm.map((level) => `${level.toFixed(3)},`).join("");
    },
  };
  const identity = `Siglent Technologies,${settings.model},EMULATED,1.3.9.8`;
  return { stream: new ScpiDevice({ time, identity, commands }) };
};

export default emulator;
