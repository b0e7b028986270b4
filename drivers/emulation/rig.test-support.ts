import type { Driver, Instrument } from "../driver.js";
import { VirtualClock } from "../time/virtual-clock.js";
import type { Links } from "../transports/links.js";
import { emulatedLinks } from "./emulated-links.js";
import type { EmulatedInstrument, Emulator } from "./emulator.js";
import { seededRandom } from "./random.js";
import type { Surroundings } from "./surroundings.js";
import { UNWIRED } from "./unwired.js";

export interface RigOptions {
  /** As they would stand in a bench file. */
  readonly settings?: object;
  readonly surroundings?: Partial<Surroundings>;
  readonly seed?: number;
  readonly clock?: VirtualClock;
  /** Comes between the driver and the emulator, to inject a fault or to watch the bytes. */
  readonly wrapLinks?: (links: Links) => Links;
}

export interface Rig {
  readonly clock: VirtualClock;
  readonly emulated: EmulatedInstrument;
  readonly warnings: string[];
  open(): Promise<Instrument>;
}

/** A real driver facing an emulator in virtual time, for tests. */
export function rig<Settings>(
  driver: Driver<Settings>,
  emulator: Emulator<Settings>,
  options: RigOptions = {},
): Rig {
  const { seed = 1, clock = new VirtualClock(), wrapLinks = (links) => links } = options;
  const name = "instrument";
  const settings = driver.settings.parse(options.settings ?? {});
  const surroundings = { ...UNWIRED, ...options.surroundings };
  const emulated = emulator({
    settings,
    time: clock.simulation,
    random: seededRandom(seed, name),
    surroundings,
  });
  const wire = {
    instrument: name,
    clock,
    random: seededRandom(seed, "wire"),
    baudRate: driver.stream?.baudRate,
  };
  const links = wrapLinks(emulatedLinks(emulated, wire));
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const instruct = async (instruction: string): Promise<void> => emulated.follow?.(instruction);
  return {
    clock,
    emulated,
    warnings,
    open: () => driver.open({ name, settings, clock, links, warn, instruct }),
  };
}
