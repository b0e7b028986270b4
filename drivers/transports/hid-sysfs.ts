// What Linux tells about a hidraw node beyond what hidapi passes on. Elsewhere, nothing is found.

import { readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { codeOf } from "../errors.js";
import type { HidDeviceInfo } from "./links.js";

/** A device can be unplugged between any two reads, so a missing file is an ordinary answer. */
function ifPresent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function attribute(folder: string, name: string): string | undefined {
  return ifPresent(() => readFileSync(join(folder, name), "utf8").trim());
}

function children(folder: string, prefix: string): string[] {
  const names = ifPresent(() => readdirSync(folder)) ?? [];
  return names.filter((name) => name.startsWith(prefix)).map((name) => join(folder, name));
}

/** The kernel writes an endpoint's interval as `10ms` or `125us`. */
function intervalMs(text = ""): number {
  return Number.parseInt(text, 10) / (text.endsWith("us") ? 1000 : 1);
}

export class HidSysfs {
  constructor(private readonly root = "/sys") {}

  descriptor(path: string): Uint8Array | undefined {
    return ifPresent(() => readFileSync(join(this.folder(path), "report_descriptor")));
  }

  /** Empty for a device that is not on USB, such as a Bluetooth one. */
  usbPlace(path: string): Pick<HidDeviceInfo, "location" | "endpoint"> {
    const usbInterface = ifPresent(() => dirname(realpathSync(this.folder(path))));
    if (!usbInterface || attribute(usbInterface, "bInterfaceNumber") === undefined) return {};
    const usbDevice = dirname(usbInterface);
    const location = basename(usbDevice);
    const input = children(usbInterface, "ep_8").find((folder) => attribute(folder, "type") === "Interrupt");
    if (!input) return { location };
    const endpoint = {
      bus: Number(attribute(usbDevice, "busnum")),
      device: Number(attribute(usbDevice, "devnum")),
      address: Number.parseInt(basename(input).slice("ep_".length), 16),
      intervalMs: intervalMs(attribute(input, "interval")),
    };
    return Object.values(endpoint).every(Number.isFinite) ? { location, endpoint } : { location };
  }

  /** Stops the device's input events short of every program but hidraw's readers. Returns the undo. */
  inhibit(path: string): () => void {
    const inhibited: string[] = [];
    const undo = (): void => {
      // "r+" because a file that went with its device must not be created.
      for (const file of inhibited.splice(0)) ifPresent(() => writeFileSync(file, "0", { flag: "r+" }));
    };
    for (const input of children(join(realpathSync(this.folder(path)), "input"), "input")) {
      // A udev rule may have done it already, and that is not ours to undo.
      if (attribute(input, "inhibited") === "1") continue;
      const file = join(input, "inhibited");
      try {
        writeFileSync(file, "1", { flag: "r+" });
        inhibited.push(file);
      } catch (error) {
        undo();
        const reason =
          codeOf(error) === "ENOENT" ? "is missing (it came with Linux 5.11)" : "is not writable";
        throw new Error(`${file} ${reason}`, { cause: error });
      }
    }
    return undo;
  }

  private folder(path: string): string {
    return join(this.root, "class/hidraw", basename(path), "device");
  }
}
