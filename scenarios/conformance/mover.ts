import { channelFrequencyHz, type UnitName } from "hidbench";
import { wired } from "../shared/fixtures.js";
import type { MOUSE_BUTTONS } from "../shared/probe.js";
import { MARGIN, type Outing } from "./context.js";
import { garble } from "./garble.js";
import { type Move, split } from "./moves.js";

type Button = (typeof MOUSE_BUTTONS)[number];

const EVENTS = {
  on: "POWER_ON",
  off: "POWER_OFF",
  test: "POWER_ON_IN_TEST",
  bind: "BIND_BUTTON",
  unbind: "UNBIND_GESTURE",
} as const;

// At the bridge. Ping mode rejects a channel from about -62 dBm, and data mode leaves one from about -47 dBm.
const NOISE_DBM = { hum: -54, jam: -38 } as const;
const FLAT_SHARE_OF_CUT_OFF = 0.9;

/** Performs moves on the fixtures, and remembers what it must let go of. */
export class Mover {
  /** In the order of taking hold, each with its undoing. */
  private readonly held = new Map<string, () => Promise<unknown>>();
  private freshVolts: number | undefined;

  constructor(private readonly outing: Outing) {}

  get isHolding(): boolean {
    return this.held.size > 0;
  }

  async perform(move: Move): Promise<unknown> {
    const { bench, clock, device } = this.outing.context;
    const [name, argument] = split(move);
    switch (name) {
      case "tap":
        await this.perform(`down:${argument}`);
        return this.letGo(argument);
      case "down": {
        const matrix = wired(bench.keyboard.matrix);
        return this.hold(argument, matrix.down(argument), () => matrix.up(argument));
      }
      case "up":
        return this.letGo(argument);
      case "click":
        await this.perform(`hold:${argument}`);
        await clock.sleep(device.timing.buttonPressMs);
        return this.letGo(argument);
      case "hold": {
        const button = wired(bench.mouse[argument as Button]);
        return this.hold(argument, button.on(), () => button.off());
      }
      case "roll":
        return this.roll();
      case "fade": {
        const attenuator = wired(bench.radio.attenuator);
        return this.hold(name, attenuator.setDb(attenuator.maxDb), () => attenuator.setDb(0));
      }
      case "hum":
      case "jam":
        return this.makeNoise(NOISE_DBM[name]);
      case "garble":
        await this.perform("fade");
        return garble(this.outing);
      case "mouse.flat":
        return this.flatten();
      case "mouse.fresh":
        return this.freshen();
      case "wait":
        return clock.sleep(1000 * Number(argument));
      default: {
        const [unit, event] = name.split(".") as [UnitName, keyof typeof EVENTS];
        return bench[unit].perform(EVENTS[event]);
      }
    }
  }

  /** Last first, so that a chord comes apart the way it was built. */
  async letGoOfAll(): Promise<void> {
    for (const name of [...this.held.keys()].reverse()) await this.letGo(name);
  }

  async freshen(): Promise<void> {
    if (this.freshVolts !== undefined)
      await this.outing.context.bench.mouse.supply?.setVolts(this.freshVolts);
  }

  private async flatten(): Promise<void> {
    const { bench, model } = this.outing.context;
    const supply = wired(bench.mouse.supply);
    this.freshVolts ??= supply.volts();
    await supply.setVolts(FLAT_SHARE_OF_CUT_OFF * model.value("mouse.cutOffVolts"));
  }

  private async roll(): Promise<void> {
    const { bench, clock, model } = this.outing.context;
    const motion = wired(bench.mouse.motion);
    await this.hold("roll", motion.start("forward"), () => motion.stop());
    await clock.sleep(MARGIN * model.value("mouse.rest3WakeMs"));
  }

  private makeNoise(levelDbm: number): Promise<void> {
    const { bench, model } = this.outing.context;
    const generator = wired(bench.radio.generator);
    const frequencyHz = channelFrequencyHz(this.outing.home.channel);
    const powerDbm = levelDbm + model.value("fixture.interfererLossDb");
    return this.hold("noise", generator.on({ frequencyHz, powerDbm }), () => generator.off());
  }

  private async hold(name: string, doing: Promise<unknown>, undo: () => Promise<unknown>): Promise<void> {
    this.held.set(name, undo);
    await doing;
    await this.pause();
  }

  private async letGo(name: string): Promise<void> {
    await this.held.get(name)?.();
    this.held.delete(name);
    await this.pause();
  }

  /** Two changes must never fall in one scan, or their order would depend on its phase. */
  private pause(): Promise<void> {
    const { clock, device } = this.outing.context;
    return clock.sleep(device.timing.keyPressMs + device.timing.keyGapMs);
  }
}
