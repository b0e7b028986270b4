import { CATALOG } from "../../drivers/catalog.js";
import type { EmulatedInstrument } from "../../drivers/emulation/emulator.js";
import { seededRandom } from "../../drivers/emulation/random.js";
import type { Surroundings } from "../../drivers/emulation/surroundings.js";
import { UNWIRED } from "../../drivers/emulation/unwired.js";
import type { Scheduler } from "../../drivers/time/clock.js";
import { createMtkRadio, type Kit, nominalValues, RadioMedium } from "../../firmware-model/index.js";
import type { BenchConfig, InstrumentConfig } from "../config/bench-config.js";
import type { Role } from "../config/roles.js";
import { createUnits } from "../device/create-units.js";
import { cook, type UnitRecipe } from "./unit-recipe.js";
import { VirtualFixture } from "./virtual-fixture.js";

/** Everything beyond the host's ports: emulated instruments, their wires, the units and the air that they share. */
export class VirtualWorld {
  readonly fixtures: readonly VirtualFixture[];
  private readonly medium: RadioMedium;
  private readonly emulated = new Map<string, EmulatedInstrument>();

  /** `recipe` makes each fixture's first kit, and its seed also gives the instruments their errors. */
  constructor(
    private readonly config: BenchConfig,
    private readonly time: Scheduler,
    private readonly recipe: UnitRecipe,
  ) {
    this.medium = new RadioMedium(time, { seed: recipe.seed });
    this.fixtures = config.fixtures.map(
      ({ wiring }, index) => new VirtualFixture(wiring, ...this.makeKit(index, recipe)),
    );
  }

  insertKit(fixtureIndex: number, recipe: UnitRecipe): void {
    this.medium.removeKit(fixtureIndex);
    this.fixtures[fixtureIndex]?.insert(...this.makeKit(fixtureIndex, recipe));
  }

  /** The same emulator each time, as an instrument keeps its state when the host reconnects. */
  async emulate({ name, driverName }: InstrumentConfig, settings: unknown): Promise<EmulatedInstrument> {
    const entry = CATALOG[driverName];
    if (!entry) throw new RangeError(`The driver "${driverName}" has no emulator`);
    const emulator = (await entry.emulator()).default;
    const random = seededRandom(this.recipe.seed, name);
    const instrument =
      this.emulated.get(name) ??
      emulator({ settings, time: this.time, random, surroundings: this.surroundingsOf(name) });
    this.emulated.set(name, instrument);
    return instrument;
  }

  private makeKit(fixtureIndex: number, recipe: UnitRecipe): [kit: Kit, smoothingMs: number] {
    const { values, defects } = cook(recipe, this.config.device);
    const kit = createUnits(this.config.device, {
      scheduler: this.time,
      medium: this.medium,
      values,
      defects,
      seed: recipe.seed,
      fixtureIndex,
    });
    return [kit, values["hid.supplySmoothingMs"]];
  }

  private surroundingsOf(instrument: string): Surroundings {
    const { fixtures, medium } = this;
    const wiredAs = (role: Role): VirtualFixture | undefined =>
      fixtures.find(({ wiring }) => wiring[role]?.instrument === instrument);
    const [keyboardFixture, mouseFixture] = [wiredAs("keyboard.matrix"), wiredAs("mouse.motion")];
    return {
      setContact(channel, closed) {
        for (const fixture of fixtures) fixture.setContact({ instrument, channel }, closed);
      },
      setCrosspoint: (column, row, closed) =>
        keyboardFixture?.kit.keyboard.setCrosspoint(column, row, closed),
      setSurfaceVelocity: (xMmPerS, yMmPerS) => mouseFixture?.kit.mouse.setVelocity(xMmPerS, yMmPerS),
      load: (channel) =>
        fixtures.map((fixture) => fixture.loadOn({ instrument, channel })).find(Boolean) ??
        UNWIRED.load(channel),
      setAttenuationDb: (attenuationDb) => medium.setAttenuationDb(attenuationDb),
      setInterference: (interference) => medium.setInterferer(interference),
      onRadioEnergy: (listener) =>
        medium.onEmission((emission) => emission.source !== "tester" && listener(emission)),
      testerRadio: () => createMtkRadio({ scheduler: this.time, medium, values: nominalValues() }),
      usbReceiver: () => wiredAs("bridge.usb")?.usbReceiver() ?? UNWIRED.usbReceiver(),
    };
  }
}
