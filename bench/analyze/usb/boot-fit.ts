// Whether reports fit the boot layouts of HID 1.11, appendix B. A wrong guess would invent keystrokes, so any doubt says no.

import type { BootKind } from "../../../drivers/files/usb/device.js";

const KEYBOARD = { bytes: 8, firstKeyAt: 2, firstKey: 0x04, lastKey: 0xe7 } as const;
const MOUSE = { buttonMask: 0x1f, fastestWheel: 32 } as const;
/** Of what real devices do now and then, and other layouts do all the time. */
const ODD_SHARE = 0.25;

const signed = (byte = 0): number => (byte << 24) >> 24;

export class BootFit {
  private keyboard = true;
  private mouse = true;
  private mouseBytes: number | undefined;
  /** A first byte that is never 0 is a report ID. */
  private firstByteWasZero = false;
  private withKeys = 0;
  private withHoles = 0;
  private withReservedKeys = 0;
  private moving = 0;
  private movingWithWheel = 0;

  add(bytes: Uint8Array, sentBytes: number): void {
    const whole = bytes.length === sentBytes;
    if (bytes[0] === 0) this.firstByteWasZero = true;
    this.keyboard &&= whole && this.addAsKeyboard(bytes);
    this.mouse &&= whole && this.addAsMouse(bytes);
  }

  /** `declared` is what the interface calls itself, which lowers the proof needed but is no proof alone. */
  kind(declared: BootKind | undefined): BootKind | undefined {
    if (!this.firstByteWasZero) return undefined;
    const typed =
      this.withKeys > 0 && this.withReservedKeys === 0 && this.withHoles <= ODD_SHARE * this.withKeys;
    if (this.keyboard && (declared ? declared === "keyboard" : typed)) return "keyboard";
    // Twelve-bit axes in four bytes would look like a wheel that turns whenever the mouse moves.
    const wheelIsWheel = this.movingWithWheel <= ODD_SHARE * this.moving;
    if (this.mouse && wheelIsWheel && (declared ? declared === "mouse" : this.moving > 0)) return "mouse";
    return undefined;
  }

  private addAsKeyboard(bytes: Uint8Array): boolean {
    if (bytes.length !== KEYBOARD.bytes || bytes[1] !== 0) return false;
    let keys = 0;
    let lastKeyAt = 0;
    for (let at = KEYBOARD.firstKeyAt; at < KEYBOARD.bytes; at++) {
      const code = bytes[at] ?? 0;
      if (code === 0) continue;
      // An error, such as too many keys, fills every place.
      if (code < KEYBOARD.firstKey)
        return bytes.subarray(KEYBOARD.firstKeyAt).every((other) => other === code);
      if (keys > 0 && bytes.indexOf(code, KEYBOARD.firstKeyAt) < at) return false;
      if (code > KEYBOARD.lastKey) this.withReservedKeys++;
      keys++;
      lastKeyAt = at;
    }
    if (keys > 0) this.withKeys++;
    if (lastKeyAt >= KEYBOARD.firstKeyAt + keys) this.withHoles++;
    return true;
  }

  private addAsMouse(bytes: Uint8Array): boolean {
    this.mouseBytes ??= bytes.length;
    if (bytes.length !== this.mouseBytes || bytes.length < 3 || bytes.length > 4) return false;
    const wheel = signed(bytes[3]);
    if (bytes[1] !== 0 || bytes[2] !== 0) {
      this.moving++;
      if (wheel !== 0) this.movingWithWheel++;
    }
    return (bytes[0] ?? 0) <= MOUSE.buttonMask && Math.abs(wheel) <= MOUSE.fastestWheel;
  }
}
