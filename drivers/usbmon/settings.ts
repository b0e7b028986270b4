import * as z from "zod";
import { captureSettings } from "../hid-capture/settings.js";

export const usbmonSettings = captureSettings.extend({
  bus: z.int().min(0).max(127).default(0).describe("The USB bus to monitor, as lsusb numbers it; 0 for all"),
});

export type UsbmonSettings = z.output<typeof usbmonSettings>;
