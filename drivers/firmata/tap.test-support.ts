import type { Driver } from "../driver.js";
import type { Emulator } from "../emulation/emulator.js";
import { type Rig, type RigOptions, rig } from "../emulation/rig.test-support.js";
import type { Links } from "../transports/links.js";

export const bytesOf = (hex: string): Uint8Array => Buffer.from(hex.replaceAll(" ", ""), "hex");

export const hexOf = (bytes: Iterable<number>): string =>
  [...bytes].map((byte) => byte.toString(16).padStart(2, "0").toUpperCase()).join(" ");

/** A rig that lists the driver's writes, in hexadecimal. */
export function tappedRig<Settings>(
  driver: Driver<Settings>,
  emulator: Emulator<Settings>,
  options: RigOptions = {},
): Rig & { readonly writes: string[] } {
  const writes: string[] = [];
  const wrapLinks = (links: Links): Links => ({
    hid: links.hid,
    async openStream() {
      const stream = await (options.wrapLinks?.(links) ?? links).openStream();
      const write = (bytes: Uint8Array): Promise<void> => {
        writes.push(hexOf(bytes));
        return stream.write(bytes);
      };
      return { ...stream, write };
    },
  });
  return { ...rig(driver, emulator, { ...options, wrapLinks }), writes };
}
