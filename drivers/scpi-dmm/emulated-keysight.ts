import type { ScpiCommands, ScpiHandler } from "../scpi/emulated-device.js";
import { definiteBlock, ScpiFault, scientific } from "../scpi/emulated-syntax.js";
import { type Converter, MAINS_HZ } from "./emulated-converter.js";
import type { ModelName } from "./models.js";

const MEMORY: Partial<Record<ModelName, number>> = { "34460A": 1000, "34461A": 10_000 };
const POWER_LINE_CYCLES = [0.02, 0.2, 1, 10, 100];
const FASTEST_S = 20e-6;
const MEMORY_OVERFLOW_BIT = 1 << 14;

interface State {
  cycles: number;
  apertureS?: number;
  count: number;
  timed: boolean;
  timerS: number;
  autozero: boolean;
}

const defaults = (): State => ({ cycles: 10, count: 1, timed: false, timerS: 1, autozero: true });

const list = (readings: readonly number[]): string => readings.map((amps) => scientific(amps, 8)).join(",");

export function keysightCommands(converter: Converter, model: ModelName): ScpiCommands {
  let state = defaults();
  const apertureMs = (): number => 1000 * (state.apertureS ?? state.cycles / MAINS_HZ);
  const initiate = (): void => {
    const zeroedMs = state.autozero ? 2 * apertureMs() : undefined;
    const periodMs = state.timed ? Math.max(1000 * state.timerS, zeroedMs ?? apertureMs()) : zeroedMs;
    converter.start({
      count: state.count,
      apertureMs: apertureMs(),
      periodMs,
      capacity: MEMORY[model] ?? 50_000,
    });
    converter.clear();
  };
  const fetch: ScpiHandler = () => ({
    busyMs: converter.remainingMs(),
    finish() {
      if (converter.memory().length === 0) throw new ScpiFault("stale");
      return list(converter.memory());
    },
  });
  const digitising: ScpiCommands = {
    "[SENSe]:CURRent:[DC]:APERture": (given) => (state.apertureS = given.number(0, FASTEST_S, 1)),
    "SAMPle:SOURce": (given) => (state.timed = given.choice(0, ["IMMediate", "TIMer"]) === "TIMer"),
    "SAMPle:TIMer": (given) => (state.timerS = given.number(0, FASTEST_S, 3600)),
    "SAMPle:TIMer?": (given) => scientific(given.length > 0 ? apertureMs() / 1000 : state.timerS, 8),
  };

  return {
    "R?": (given) =>
      definiteBlock(list(converter.memory().splice(0, given.length > 0 ? given.number(0, 1) : Infinity))),
    "*RST": () => {
      state = defaults();
      converter.reset();
    },
    "CONFigure:CURRent:[DC]": (given) => {
      converter.abort();
      converter.selectRange(given.number());
      converter.measuresCurrent = true;
      state = defaults();
    },
    "[SENSe]:CURRent:[DC]:RANGe?": () => scientific(converter.rangeAmps, 8),
    "[SENSe]:CURRent:[DC]:RANGe:AUTO?": () => Number(converter.autorange),
    "[SENSe]:CURRent:[DC]:NPLCycles": (given) => {
      const wanted = given.number(0, 0, 100);
      state = {
        ...state,
        apertureS: undefined,
        cycles: POWER_LINE_CYCLES.find((cycles) => cycles >= wanted) ?? 100,
      };
    },
    "[SENSe]:CURRent:[DC]:NPLCycles?": () => scientific(state.cycles, 8),
    "[SENSe]:CURRent:[DC]:ZERO:AUTO": (given) => {
      const choice = given.choice(0, ["ON", "OFF", "ONCE"]);
      state.autozero = choice === "ON";
      return choice === "ONCE" ? { busyMs: apertureMs() } : undefined;
    },
    "TRIGger:SOURce": (given) => given.choice(0, ["IMMediate"]),
    "TRIGger:DELay": (given) => given.number(0, 0, 3600),
    "SAMPle:COUNt": (given) => (state.count = given.number(0, 1, 1e9)),
    "INITiate:[IMMediate]": initiate,
    ABORt: () => converter.abort(),
    "FETCh?": fetch,
    "READ?": (given) => {
      initiate();
      return fetch(given);
    },
    "DATA:POINts?": () => `+${converter.memory().length}`,
    "STATus:QUEStionable:CONDition?": () => {
      converter.memory();
      return `+${converter.overflowed ? MEMORY_OVERFLOW_BIT : 0}`;
    },
    "SYSTem:LFRequency?": () => `+${MAINS_HZ}`,
    ...(MEMORY[model] ? {} : digitising),
  };
}
