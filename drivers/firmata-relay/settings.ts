import * as z from "zod";
import { boardSetting, checkPins, pinNumber, pinSetting } from "../firmata/boards.js";

export const settingsSchema = z
  .strictObject({
    board: boardSetting,
    pins: z
      .array(pinSetting)
      .min(1)
      .default(["A0", "A1", "A2", "A3", "A4", "A5"])
      .describe("The pin of each relay, from channel 1. The firmware leaves analog pins alone at start-up"),
    activeLow: z
      .union([z.boolean(), z.array(pinSetting)])
      .default(false)
      .describe("Whether a low level closes the relays, or a list of the pins on which it does"),
  })
  .superRefine(({ board, pins, activeLow }, context) => {
    const uses = pins.map((name, index) => ({ name, path: ["pins", index] }));
    checkPins(board, uses, context);
    if (typeof activeLow === "boolean") return;
    for (const [index, name] of activeLow.entries()) {
      if (pins.some((listed) => pinNumber(board, listed) === pinNumber(board, name))) continue;
      context.addIssue({
        code: "custom",
        path: ["activeLow", index],
        message: `pin ${name} is not in \`pins\``,
      });
    }
  });

export type Settings = z.output<typeof settingsSchema>;

export interface Coil {
  readonly pin: number;
  readonly activeLow: boolean;
}

/** In the order of the channels. */
export function coilsOf({ board, pins, activeLow }: Settings): Coil[] {
  const isActiveLow = (pin: number): boolean =>
    typeof activeLow === "boolean" ? activeLow : activeLow.some((name) => pinNumber(board, name) === pin);
  return pins.map((name) => pinNumber(board, name)).map((pin) => ({ pin, activeLow: isActiveLow(pin) }));
}
