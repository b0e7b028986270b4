// The kit's key matrix (CY4672 guide, Table 4-1), with names from the USB HID Usage Tables.

export interface Key {
  readonly name: string;
  readonly column: number;
  readonly row: number;
  readonly kind: "standard" | "modifier" | "multimedia" | "power";
  /** As sent by radio: a usage, or a bit mask for modifiers and Sleep. */
  readonly code: number;
  /** What a host decodes from USB. */
  readonly usagePage: number;
  readonly usage: number;
}

/** One line per column, rows 0 to 7. The guide leaves open which of 14,0 and 14,4 is Sleep. */
const LAYOUT = [
  "F G V B T R Digit4 Digit5",
  "J H M N Y U Digit7 Digit6",
  "K F6 Comma - BracketRight I Digit8 Equal",
  "L - Period - F7 O Digit9 F8",
  "Semicolon Quote - Slash BracketLeft P Digit0 Minus",
  "Backslash F5 Enter Space Backspace - F10 F9",
  "Keypad2 Keypad0 KeypadDivide ArrowRight Keypad5 Keypad8 F12 Insert",
  "Keypad1 - NumLock ArrowDown Keypad4 Keypad7 F11 Delete",
  "Keypad3 KeypadDecimal KeypadMultiply KeypadSubtract Keypad6 Keypad9 PageDown PageUp",
  "D F4 C - F3 E Digit3 F2",
  "S - X - CapsLock W Digit2 F1",
  "A Escape Z - Tab Q Digit1 Backquote",
  "KeypadEnter ArrowUp Pause ArrowLeft - KeypadAdd End Home",
  "- LeftAlt - RightAlt Calculator ScrollLock PrintScreen BrowserHome",
  "Sleep PlayPause RightShift - LeftShift - BrowserSearch Mail",
  "- - RightCtrl - VolumeUp - - LeftCtrl",
  "Paste Mute RightGui Copy MediaStop VolumeDown BrowserBookmarks -",
  "LeftGui BrowserForward - Cut BrowserBack Application PreviousTrack NextTrack",
];

/** Runs of consecutive Keyboard-page usages, each with its first. */
const USAGE_RUNS: readonly (readonly [number, string])[] = [
  [0x04, "A B C D E F G H I J K L M N O P Q R S T U V W X Y Z Digit1 Digit2 Digit3 Digit4 Digit5"],
  [0x23, "Digit6 Digit7 Digit8 Digit9 Digit0 Enter Escape Backspace Tab Space Minus Equal"],
  [0x2f, "BracketLeft BracketRight Backslash"],
  [0x33, "Semicolon Quote Backquote Comma Period Slash CapsLock F1 F2 F3 F4 F5 F6 F7 F8 F9 F10"],
  [0x44, "F11 F12 PrintScreen ScrollLock Pause Insert Home PageUp Delete End PageDown ArrowRight"],
  [0x50, "ArrowLeft ArrowDown ArrowUp NumLock KeypadDivide KeypadMultiply KeypadSubtract"],
  [0x57, "KeypadAdd KeypadEnter Keypad1 Keypad2 Keypad3 Keypad4 Keypad5 Keypad6 Keypad7 Keypad8"],
  [0x61, "Keypad9 Keypad0 KeypadDecimal"],
  [0x65, "Application"],
  [0x7b, "Cut Copy Paste"],
];

const FIRST_MODIFIER = 0xe0;
const POWER_DOWN = 0x81;
const MODIFIERS = "LeftCtrl LeftShift LeftAlt LeftGui RightCtrl RightShift RightAlt RightGui".split(" ");

const CONSUMER_USAGES: Readonly<Record<string, number>> = {
  NextTrack: 0x0b5,
  PreviousTrack: 0x0b6,
  MediaStop: 0x0b7,
  PlayPause: 0x0cd,
  Mute: 0x0e2,
  VolumeUp: 0x0e9,
  VolumeDown: 0x0ea,
  Mail: 0x18a,
  Calculator: 0x192,
  BrowserSearch: 0x221,
  BrowserHome: 0x223,
  BrowserBack: 0x224,
  BrowserForward: 0x225,
  BrowserBookmarks: 0x22a,
};

function usageOf(name: string): Pick<Key, "usagePage" | "usage"> {
  if (name === "Sleep") return { usagePage: 0x01, usage: 0x82 };
  const bit = MODIFIERS.indexOf(name);
  if (bit >= 0) return { usagePage: 0x07, usage: FIRST_MODIFIER + bit };
  const consumer = CONSUMER_USAGES[name];
  if (consumer) return { usagePage: 0x0c, usage: consumer };
  for (const [first, names] of USAGE_RUNS) {
    const usage = first + names.split(" ").indexOf(name);
    if (usage >= first) return { usagePage: 0x07, usage };
  }
  throw new Error(`The key ${name} has no usage`);
}

/** Adds how a key is sent by radio. */
export function radioKey(key: Omit<Key, "kind" | "code">): Key {
  const { usagePage, usage } = key;
  if (usagePage === 0x01) return { ...key, kind: "power", code: 1 << (usage - POWER_DOWN) };
  if (usagePage === 0x0c) return { ...key, kind: "multimedia", code: usage };
  if (usage >= FIRST_MODIFIER) return { ...key, kind: "modifier", code: 1 << (usage - FIRST_MODIFIER) };
  return { ...key, kind: "standard", code: usage };
}

export const CY4672_KEYS: readonly Key[] = LAYOUT.flatMap((names, column) =>
  names
    .split(" ")
    .flatMap((name, row) => (name === "-" ? [] : [radioKey({ name, column, row, ...usageOf(name) })])),
);

export interface KeyLayout {
  readonly keys: readonly Key[];
  /** Without them, three keys can make a fourth appear. */
  readonly hasDiodes?: boolean;
  /** Standard keys in one report; six if left out. */
  readonly rollover?: number;
}

export function keyNamed(name: string, keys: readonly Key[] = CY4672_KEYS): Key {
  const key = keys.find((candidate) => candidate.name === name);
  if (!key) throw new RangeError(`This keyboard has no key named ${name}`);
  return key;
}
