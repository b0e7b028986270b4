// A virtual keyboard or mouse of another make. Its matrix, gestures and USB reports are its own;
// the radio link in between is borrowed from the CY4672, and nothing may be concluded from it.

import { createKit, type Kit, type KitOptions } from "./kit.js";
import type { UnitName } from "./modes.js";
import {
  BITMAP_KEYBOARD_DESCRIPTOR,
  KEYBOARD_DESCRIPTOR,
  PLAIN_COMPOSITE_DESCRIPTOR,
} from "./protocol/descriptors.js";
import type { Key } from "./protocol/keys.js";
import type { Scheduler } from "./scheduler.js";
import type { PoweredUnit, UsbFunction } from "./terminals.js";
import { Timer } from "./timing.js";

export interface HoldGesture {
  readonly contacts: readonly string[];
  readonly keys: readonly string[];
  readonly holdMs: number;
}

export interface StandInDesign {
  readonly keys: readonly Key[];
  /** `bitmap` is N-key rollover, on a matrix with diodes. */
  readonly keyReport: "boot" | "bitmap";
  readonly usb: { readonly vendorId: number; readonly productId: number };
  readonly bindGestures: Readonly<Partial<Record<UnitName, HoldGesture>>>;
}

// As many keys as fit the borrowed radio's buffer.
const BITMAP_ROLLOVER = 14;
const BITMAP_BYTES = 28;
const BIND_PULSE_MS = 10;
const RECOGNISED_AFTER = 0.8;

const NOT_BUILT_IN = {
  "keyboard.kissBind": 0,
  "mouse.kissBind": 0,
  "bridge.kissBind": 0,
  "keyboard.mfgTestCode": 0,
  "mouse.mfgTestCode": 0,
  "bridge.mfgTestCode": 0,
  "keyboard.testModes": 0,
} as const;

/** Modifiers, then a bit for each usage from 0 to 0xDF. */
function asBitmap(keyArray: Uint8Array): Uint8Array {
  const report = new Uint8Array(1 + BITMAP_BYTES);
  report[0] = keyArray[0] ?? 0;
  for (const usage of keyArray.subarray(2)) {
    const index = 1 + (usage >> 3);
    if (usage !== 0) report[index] = (report[index] ?? 0) | (1 << (usage & 7));
  }
  return report;
}

function ownUsb(borrowed: UsbFunction, { usb, keyReport }: StandInDesign): UsbFunction {
  const isBitmap = keyReport === "bitmap";
  const pollIntervalMs = borrowed.interfaces[0]?.pollIntervalMs ?? 0;
  const descriptors = [
    isBitmap ? BITMAP_KEYBOARD_DESCRIPTOR : KEYBOARD_DESCRIPTOR,
    PLAIN_COMPOSITE_DESCRIPTOR,
  ];
  return {
    ...usb,
    interfaces: descriptors.map((descriptor) => ({ descriptor, pollIntervalMs })),
    onAttached: (listener) => borrowed.onAttached(listener),
    onReport: (listener) =>
      borrowed.onReport((number, report) =>
        listener(number, isBitmap && number === 0 ? asBitmap(report) : report),
      ),
    getFeature: () => undefined,
  };
}

/** Presses the borrowed unit's Bind button once this unit's own gesture has been held for long enough. */
function watchGesture(
  scheduler: Scheduler,
  unit: PoweredUnit<"bind">,
  gesture: HoldGesture | undefined,
): (input: string, closed: boolean) => void {
  const inputs = [...(gesture?.contacts ?? []), ...(gesture?.keys ?? [])];
  const held = new Set<string>();
  const hold = new Timer(scheduler);
  return (input, closed) => {
    if (!gesture || !inputs.includes(input)) return;
    held[closed ? "add" : "delete"](input);
    hold.stop();
    if (held.size < inputs.length) return;
    hold.start(RECOGNISED_AFTER * gesture.holdMs, () => {
      unit.setContact("bind", true);
      scheduler.schedule(BIND_PULSE_MS, () => unit.setContact("bind", false));
    });
  };
}

/** The units come paired, as such devices leave the factory. */
export function createStandIn(options: KitOptions, design: StandInDesign): Kit {
  const isBitmap = design.keyReport === "bitmap";
  const kit = createKit({
    ...options,
    bound: true,
    values: { ...options.values, ...NOT_BUILT_IN },
    keyLayout: { keys: design.keys, hasDiodes: isBitmap, ...(isBitmap && { rollover: BITMAP_ROLLOVER }) },
  });

  const terminalsOf = (
    name: UnitName,
  ): PoweredUnit<string> & { notice(input: string, closed: boolean): void } => {
    const unit: PoweredUnit<string> = kit[name];
    const notice = watchGesture(options.scheduler, unit, design.bindGestures[name]);
    return {
      notice,
      setSupplyVolts: (volts) => unit.setSupplyVolts(volts),
      onCurrent: (listener) => unit.onCurrent(listener),
      setContact(contact, closed) {
        if (contact !== "bind") unit.setContact(contact, closed);
        notice(contact, closed);
      },
    };
  };
  const keyboard = terminalsOf("keyboard");
  return {
    ...kit,
    keyboard: {
      ...keyboard,
      setCrosspoint(column, row, closed) {
        kit.keyboard.setCrosspoint(column, row, closed);
        keyboard.notice(
          design.keys.find((key) => key.column === column && key.row === row)?.name ?? "",
          closed,
        );
      },
    },
    mouse: {
      ...terminalsOf("mouse"),
      setVelocity: (xMmPerS, yMmPerS) => kit.mouse.setVelocity(xMmPerS, yMmPerS),
      turnWheel: (detents) => kit.mouse.turnWheel(detents),
    },
    bridge: { ...terminalsOf("bridge"), usb: ownUsb(kit.bridge.usb, design) },
  };
}
