// What follows a data header (CY4672 guide, pp. 48 and 66-70), and the USB reports made of it (pp. 93-95).

import type { Key } from "./keys.js";
import { padded } from "./packets.js";

const Tag = { keepAlive: 0xfc, battery: 0xfd, power: 0xfe, multimedia: 0xff } as const;
const ReportId = { mouse: 1, multimedia: 2, power: 3 } as const;
const ROLLOVER = 6;

export const KEEP_ALIVE = Uint8Array.of(Tag.keepAlive);

/** Lowest voltage of each level. Only the 1.8 V step is documented. */
const BATTERY_STEPS = [
  [2.7, 10],
  [2.6, 9],
  [2.5, 8],
  [2.4, 7],
  [2.2, 6],
  [2.0, 4],
  [1.8, 2],
] as const;

export function batteryLevelAt(volts: number): number {
  return BATTERY_STEPS.find(([lowestVolts]) => volts >= lowestVolts)?.[1] ?? 1;
}

export function keyboardBatteryPayload(level: number): Uint8Array {
  return Uint8Array.of(Tag.battery, level);
}

function withoutTrailingZeros(bytes: number[]): Uint8Array {
  while (bytes.length > 1 && bytes.at(-1) === 0) bytes.pop();
  return new Uint8Array(bytes);
}

/** The standard, multimedia and power payloads for the keys held, given in order of pressing. */
export function keyPayloads(held: readonly Key[], rollover = ROLLOVER): [Uint8Array, Uint8Array, Uint8Array] {
  const codes: number[] = [];
  let modifiers = 0;
  let multimedia = 0;
  let power = 0;
  for (const { kind, code } of held) {
    if (kind === "standard" && codes.length < rollover) codes.push(code);
    if (kind === "modifier") modifiers |= code;
    if (kind === "multimedia") multimedia ||= code;
    if (kind === "power") power |= code;
  }
  return [
    withoutTrailingZeros([codes[0] ?? 0, modifiers, ...codes.slice(1)]),
    withoutTrailingZeros([Tag.multimedia, multimedia >> 8, multimedia & 0xff]),
    withoutTrailingZeros([Tag.power, power]),
  ];
}

/** `buttons` has left in bit 0, right in bit 1 and middle in bit 2. Length alone tells the formats apart. */
export function mousePayload(
  x: number,
  y: number,
  wheel: number,
  buttons: number,
  buttonsChanged: boolean,
): Uint8Array {
  if (wheel === 0 && buttons === 0 && !buttonsChanged) return Uint8Array.of(x, y);
  return Uint8Array.of(x, y, (buttons << 5) | (wheel & 0x1f));
}

export interface UsbReport {
  readonly kind: "standard" | keyof typeof ReportId;
  readonly bytes: Uint8Array;
}

export type Translation =
  UsbReport | { readonly kind: "battery"; readonly level: number } | { readonly kind: "keepAlive" };

export function translateKeyboard(payload: Uint8Array, rollover = ROLLOVER): Translation {
  const first = payload[0] ?? 0;
  const second = payload[1] ?? 0;
  switch (first) {
    case Tag.keepAlive:
      return { kind: "keepAlive" };
    case Tag.battery:
      return { kind: "battery", level: second };
    case Tag.power:
      return { kind: "power", bytes: Uint8Array.of(ReportId.power, second) };
    case Tag.multimedia:
      return { kind: "multimedia", bytes: Uint8Array.of(ReportId.multimedia, payload[2] ?? 0, second) };
    default: {
      const bytes = padded(Uint8Array.of(second, 0, first), 2 + rollover);
      bytes.set(payload.slice(2, 1 + rollover), 3);
      return { kind: "standard", bytes };
    }
  }
}

export function translateMouse(payload: Uint8Array): Translation {
  const [x = 0, y = 0, buttonsAndWheel = 0] = payload;
  if (payload.length === 1) return { kind: "battery", level: x };
  const signedWheel = (buttonsAndWheel << 27) >> 27;
  return { kind: "mouse", bytes: Uint8Array.of(ReportId.mouse, buttonsAndWheel >> 5, x, y, signedWheel) };
}
