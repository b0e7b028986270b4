import * as z from "zod";
import { usbId } from "../transports/address.js";

const hexBytes = z
  .string()
  .regex(/^\s*([0-9a-f]{2}\s*)+$/i, 'must be hexadecimal bytes, such as "05 01 09 06"')
  .transform((text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ""), "hex")));

export const captureSettings = z.strictObject({
  vendorId: usbId.optional().describe("The receiver's USB vendor ID"),
  productId: usbId.optional().describe("The receiver's USB product ID"),
  serialNumber: z.string().min(1).optional().describe("The receiver's USB serial number"),
  path: z.string().min(1).optional().describe("The HID path of any one of the receiver's interfaces"),
  location: z.string().min(1).optional().describe("The USB socket, such as 1-2.3 (Linux)"),
  pollIntervalMs: z
    .number()
    .positive()
    .max(255)
    .optional()
    .describe("How often the host polls the receiver; by default its own figure, or else 10"),
  descriptors: z
    .record(z.string().regex(/^\d+$/, "must be an interface number"), hexBytes)
    .default({})
    .describe("Report descriptors by interface number, for a system that does not give them"),
});

export type CaptureSettings = z.output<typeof captureSettings>;
