/** In key widths from the top left. */
export interface KeyPlace {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** The width of a full-size ANSI keyboard. */
export const LAYOUT_WIDTH = 23;

/** Each row's y and its keys: `Name`, `Name:width` or `Name:width:height`. A bare `:width` is a gap. */
const ROWS: readonly (readonly [number, string])[] = [
  [0, "Escape :1 F1 F2 F3 F4 :.5 F5 F6 F7 F8 :.5 F9 F10 F11 F12 :.5 PrintScreen ScrollLock Pause"],
  [
    1.25,
    `Backquote Digit1 Digit2 Digit3 Digit4 Digit5 Digit6 Digit7 Digit8 Digit9 Digit0 Minus Equal Backspace:2 :.5
     Insert Home PageUp :.5 NumLock KeypadDivide KeypadMultiply KeypadSubtract`,
  ],
  [
    2.25,
    `Tab:1.5 Q W E R T Y U I O P BracketLeft BracketRight Backslash:1.5 :.5
     Delete End PageDown :.5 Keypad7 Keypad8 Keypad9 KeypadAdd:1:2`,
  ],
  [3.25, "CapsLock:1.75 A S D F G H J K L Semicolon Quote Enter:2.25 :4 Keypad4 Keypad5 Keypad6"],
  [
    4.25,
    `LeftShift:2.25 Z X C V B N M Comma Period Slash RightShift:2.75 :1.5
     ArrowUp :1.5 Keypad1 Keypad2 Keypad3 KeypadEnter:1:2`,
  ],
  [
    5.25,
    `LeftCtrl:1.25 LeftGui:1.25 LeftAlt:1.25 Space:6.25 RightAlt:1.25 RightGui:1.25 Application:1.25 RightCtrl:1.25
     :.5 ArrowLeft ArrowDown ArrowRight :.5 Keypad0:2 KeypadDecimal`,
  ],
];

/** Keys that makers put anywhere, usually along the top, in a customary order. */
export const HOT_KEYS = `BrowserBack BrowserForward BrowserHome BrowserSearch BrowserBookmarks Mail Calculator
  Cut Copy Paste PreviousTrack PlayPause MediaStop NextTrack Mute VolumeDown VolumeUp Sleep`.split(/\s+/);

const LEGENDS = new Map(
  Object.entries({
    Escape: "Esc",
    Backquote: "`",
    Minus: "-",
    Equal: "=",
    BracketLeft: "[",
    BracketRight: "]",
    Backslash: "\\",
    Semicolon: ";",
    Quote: "'",
    Comma: ",",
    Period: ".",
    Slash: "/",
    Application: "Menu",
    ArrowUp: "↑",
    ArrowDown: "↓",
    ArrowLeft: "←",
    ArrowRight: "→",
    KeypadDivide: "/",
    KeypadMultiply: "*",
    KeypadSubtract: "-",
    KeypadAdd: "+",
    KeypadDecimal: ".",
    KeypadEnter: "Enter",
    BrowserBookmarks: "Book marks",
    Calculator: "Calc",
  }),
);

export function standardPlaces(): Map<string, KeyPlace> {
  const places = new Map<string, KeyPlace>();
  for (const [y, row] of ROWS) {
    let x = 0;
    for (const entry of row.split(/\s+/)) {
      const [name, width = 1, height = 1] = entry.split(":");
      if (name) places.set(name, { x, y, width: Number(width), height: Number(height) });
      x += Number(width);
    }
  }
  return places;
}

/** What is printed on the key, in one or two lines. */
export function legendOf(name: string): string[] {
  const legend = LEGENDS.get(name) ?? name.replace(/^(Digit|Keypad|Browser)(?=.)/, "");
  const [first = "", ...rest] = legend.split(/ |(?<=[a-z])(?=[A-Z])/);
  return rest.length > 0 ? [first, rest.join(" ")] : [first];
}
