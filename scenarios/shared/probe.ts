// USB does not say whether a unit is connected. The only way to know is to give it input and look.

import type { Device, HidName, Key, Role, StepContext, UsbEvent } from "hidbench";

export const MOUSE_BUTTONS = ["left", "right", "middle"] as const;

/** The fixtures that can give each unit input. */
export const INPUTS = {
  keyboard: ["keyboard.matrix"],
  mouse: ["mouse.left", "mouse.right", "mouse.middle", "mouse.motion"],
} as const satisfies Record<HidName, readonly Role[]>;

export type ProbeContext = Pick<
  StepContext<"bridge.usb", never, (typeof INPUTS)[HidName][number]>,
  "bench" | "clock" | "device"
>;

const KEYBOARD_PAGE = 0x07;
const FIRST_MODIFIER = 0xe0;
const PROBE_KEYS = 3;
const ANSWER_MS = 150;
const NUDGE_MS = 100;
/** A host has this long to enumerate a receiver. */
export const ATTACH_MS = 5000;

/** Modifiers first, as they type nothing; on different lines, so that one bad key or line cannot hide the link. */
export function probeKeys({ keys }: Device): Key[] {
  const isModifier = (key: Key): boolean => key.usagePage === KEYBOARD_PAGE && key.usage >= FIRST_MODIFIER;
  const chosen: Key[] = [];
  for (const key of [...keys.filter(isModifier), ...keys]) {
    if (chosen.every(({ column, row }) => column !== key.column && row !== key.row)) chosen.push(key);
  }
  return chosen.slice(0, PROBE_KEYS);
}

export function isInputFrom(unit: HidName, event: UsbEvent): boolean {
  return unit === "keyboard" ? event.kind === "key" : event.kind === "button" || event.kind === "motion";
}

/** Each way that the step has of giving the unit a little input. */
export function nudges({ bench, clock, device }: ProbeContext, unit: HidName): (() => Promise<unknown>)[] {
  const { keyPressMs, buttonPressMs } = device.timing;
  if (unit === "keyboard") {
    const { matrix } = bench.keyboard;
    return matrix
      ? probeKeys(device).map(
          ({ name }) =>
            () =>
              matrix.tap(name, keyPressMs),
        )
      : [];
  }
  const { motion } = bench.mouse;
  const presses = MOUSE_BUTTONS.flatMap((name) => bench.mouse[name] ?? []).map(
    (button) => () => button.press(buttonPressMs),
  );
  if (!motion) return presses;
  const move = async (): Promise<void> => {
    await motion.start("forward");
    await clock.sleep(NUDGE_MS);
    await motion.stop();
  };
  return [...presses, move];
}

/** Whether input given to the unit now reaches the host. It tries up to `tries` different inputs. */
export async function inputArrives(
  context: ProbeContext,
  unit: HidName,
  tries = Number.POSITIVE_INFINITY,
): Promise<boolean> {
  const log = context.bench.bridge.usb.listen();
  try {
    for (const nudge of nudges(context, unit).slice(0, tries)) {
      await nudge();
      if (!(await log.waitFor((event) => isInputFrom(unit, event), ANSWER_MS))) continue;
      // The release must not be taken for the next step's input.
      await context.clock.sleep(context.device.timing.keyGapMs + context.bench.bridge.usb.pollIntervalMs);
      return true;
    }
    return false;
  } finally {
    log.stop();
  }
}
