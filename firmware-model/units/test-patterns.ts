// What the built-in typing and drawing tests send (CY4672 guide, pp. 44 and 63).

import { type Key, keyNamed } from "../protocol/keys.js";
import { mousePayload } from "../protocol/payloads.js";

export const TYPING_TEST_CHORD = ["LeftCtrl", "LeftAlt", "RightAlt", "RightCtrl", "F1"];

const KEY_NAMES: Readonly<Record<string, string>> = {
  " ": "Space",
  ".": "Period",
  "\n": "Enter",
  "\b": "Backspace",
};

export function typingTestKeys(pangram: boolean): Key[] {
  const text = pangram ? "a quick brown fox jumps over the lazy dog.\n" : `wirelessusb${"\b".repeat(11)}`;
  return [...text].map((character) => keyNamed(KEY_NAMES[character] ?? character.toUpperCase()));
}

const STEP_COUNTS = 4;

/** The letters LP and back to the start, in steps of x and y. The guide gives the letters but not the path. */
const STROKES = [
  { x: 0, y: 1, steps: 20, draws: true },
  { x: 1, y: 0, steps: 10, draws: true },
  { x: 1, y: 0, steps: 5, draws: false },
  { x: 0, y: -1, steps: 20, draws: true },
  { x: 1, y: 0, steps: 10, draws: true },
  { x: 0, y: 1, steps: 10, draws: true },
  { x: -1, y: 0, steps: 10, draws: true },
  { x: -1, y: 0, steps: 15, draws: false },
  { x: 0, y: -1, steps: 10, draws: false },
];

export const DRAWING_TEST_PAYLOADS: readonly Uint8Array[] = STROKES.flatMap(({ x, y, steps, draws }) =>
  Array.from({ length: steps }, () => mousePayload(x * STEP_COUNTS, y * STEP_COUNTS, 0, draws ? 1 : 0, true)),
);
