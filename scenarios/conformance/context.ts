import type { PredictedRun, RadioParams, Role, StepContext } from "hidbench";

export const NEEDS = ["bridge.power", "bridge.usb"] as const satisfies Role[];

export const USES = [
  "bridge.bind",
  "keyboard.battery",
  "keyboard.bind",
  "keyboard.testPins",
  "keyboard.matrix",
  "keyboard.meter",
  "mouse.battery",
  "mouse.bind",
  "mouse.testPins",
  "mouse.left",
  "mouse.right",
  "mouse.middle",
  "mouse.motion",
  "mouse.meter",
  "mouse.supply",
  "radio.tester",
  "radio.attenuator",
  "radio.generator",
] as const satisfies Role[];

/** The guide's times are approximate, so a wait for a unit is this much longer than the model's. */
export const MARGIN = 1.2;

export type Context = StepContext<(typeof NEEDS)[number], string, (typeof USES)[number]>;

/** Where the bridge settles after power-on. */
export type Home = Pick<RadioParams, "channel" | "pnCode">;

/** One walk under way. */
export interface Outing {
  readonly context: Context;
  readonly home: Home;
  /** The nominal kit, brought up to the present. */
  nominal(): PredictedRun;
}
