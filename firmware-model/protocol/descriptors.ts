// Report descriptors that fit the guide's reports. They are a reconstruction, not Cypress's bytes.

function items(...lines: string[]): Uint8Array {
  return Uint8Array.from(lines.join(" ").split(" "), (byte) => Number.parseInt(byte, 16));
}

function radioParams(usage: string, reportId: string): string[] {
  return [
    `06 01 FF 09 ${usage} A1 01 85 ${reportId}`, // vendor page FF01
    "15 00 26 FF 00 75 08 95 03 09 20 09 21 09 22 B1 02", // battery level, channel, PN code
    "27 FF FF 00 00 75 10 95 02 09 23 09 24 B1 02 C0", // corrupt and transferred packets
  ];
}

export const KEYBOARD_DESCRIPTOR = items(
  "05 01 09 06 A1 01", // boot keyboard
  "05 07 19 E0 29 E7 15 00 25 01 75 01 95 08 81 02", // modifiers
  "75 08 95 01 81 01", // reserved byte
  "05 08 19 01 29 05 75 01 95 05 91 02 75 03 95 01 91 01", // lock LEDs
  "05 07 19 00 2A FF 00 15 00 26 FF 00 75 08 95 06 81 00 C0", // six keys
);

/** Not the kit's: for a stand-in with N-key rollover. */
export const BITMAP_KEYBOARD_DESCRIPTOR = items(
  "05 01 09 06 A1 01",
  "05 07 19 E0 29 E7 15 00 25 01 75 01 95 08 81 02", // modifiers
  "19 00 29 DF 95 E0 81 02 C0", // a bit for each of 224 keys
);

const COMPOSITE_INPUTS = [
  "05 01 09 02 A1 01 85 01 09 01 A1 00", // report 1: mouse
  "05 09 19 01 29 03 15 00 25 01 75 01 95 03 81 02 75 05 95 01 81 01", // three buttons
  "05 01 09 30 09 31 09 38 15 81 25 7F 75 08 95 03 81 06 C0 C0", // X, Y, wheel
  "05 0C 09 01 A1 01 85 02", // report 2: multimedia
  "19 00 2A 3C 02 15 00 26 3C 02 75 10 95 01 81 00 C0", // one usage
  "05 01 09 80 A1 01 85 03", // report 3: power
  "19 81 29 83 15 00 25 01 75 01 95 03 81 02 75 05 95 01 81 01 C0", // power down, sleep, wake
];

export const COMPOSITE_DESCRIPTOR = items(
  ...COMPOSITE_INPUTS,
  ...radioParams("02", "04"),
  ...radioParams("01", "05"),
);

/** Not the kit's: for a stand-in, which has no RadioParams. */
export const PLAIN_COMPOSITE_DESCRIPTOR = items(...COMPOSITE_INPUTS);
