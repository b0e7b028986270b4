import * as z from "zod";

/** Always hexadecimal, as `lsusb` prints it. */
export const usbId = z
  .string()
  .regex(/^(0x)?[0-9a-f]{1,4}$/i, 'must be up to four hexadecimal digits in quotes, such as "04b4"')
  .transform((digits) => Number.parseInt(digits, 16));

const usbPort = z.strictObject({
  vendorId: usbId.optional(),
  productId: usbId.optional(),
  serialNumber: z.string().min(1).optional(),
  /** The USB socket, for adapters that have no serial number. */
  location: z.string().min(1).optional(),
});

/** The keys of a bench file that say where a byte-stream instrument is. */
export const addressSchema = z.strictObject({
  port: z.union([z.string().min(1), usbPort]).optional(),
  host: z.string().min(1).optional(),
  baudRate: z.int().positive().optional(),
});

export type Address = z.output<typeof addressSchema>;
