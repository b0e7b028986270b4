import * as z from "zod";

export const settingsSchema = z.strictObject({
  channels: z.int().min(1).max(16).default(8).describe("How many relays the board has"),
  status: z
    .enum(["auto", "text", "binary", "none"])
    .default("auto")
    .describe("How the board answers a status query; with none, nothing is read back"),
});

export type Settings = z.output<typeof settingsSchema>;
