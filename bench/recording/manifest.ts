import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { InputError } from "../../drivers/errors.js";
import { readTextFile } from "../../drivers/files/text.js";

export const MANIFEST_FILE = "recording.json";
export const TAPE_FILE = "recording.jsonl.gz";
export const BENCH_COPY = "recording-bench.yaml";
export const RECORDING_FORMAT = 1;

const bound = z.number().optional();

const manifestSchema = z.object({
  format: z.literal(RECORDING_FORMAT),
  /** `path` is present for a scenario of the user's own, and is only ever shown. */
  scenario: z.object({ name: z.string(), path: z.string().optional(), sha256: z.string() }),
  /** False for the built-in virtual bench. */
  hasBenchFile: z.boolean(),
  /** Present if a profile gave it. */
  device: z
    .looseObject({
      name: z.string(),
      keys: z.array(z.looseObject({ name: z.string() })),
      timing: z.record(z.string(), z.number()),
      parameters: z.array(z.looseObject({ name: z.string(), value: z.number() })),
    })
    .optional(),
  limits: z
    .object({
      sha256: z.string(),
      overrides: z.record(
        z.string(),
        z.object({ min: bound, max: bound, marginalMin: bound, marginalMax: bound }),
      ),
    })
    .optional(),
  fixture: z.string().optional(),
  set: z.record(z.string(), z.string()),
  strict: z.boolean(),
  serial: z.string(),
  startedAt: z.iso.datetime(),
});

/** How a recorded run was set up. It is data alone: nothing that it names is loaded. */
export type Manifest = z.output<typeof manifestSchema>;

export function readManifest(folder: string): Manifest {
  const path = join(folder, MANIFEST_FILE);
  if (!existsSync(path)) {
    const problem = existsSync(folder) ? "holds no recording" : "does not exist";
    throw new InputError(
      "input.unreadable",
      `${folder} ${problem}. Name the folder of a run made with --record.`,
    );
  }
  const { text } = readTextFile(path, { what: "recording", maxBytes: 4 * 1024 * 1024 });
  let data: { format?: unknown } | null;
  try {
    data = JSON.parse(text);
  } catch (cause) {
    throw new InputError("input.invalid", `${path} is damaged: it is not JSON.`, { cause });
  }
  if (typeof data?.format === "number" && data.format > RECORDING_FORMAT) {
    throw new InputError(
      "input.invalid",
      `${path} is in format ${data.format}. Update hidbench to replay it.`,
    );
  }
  const parsed = manifestSchema.safeParse(data);
  if (parsed.success) return parsed.data;
  throw new InputError("input.invalid", `${path} is damaged at "${parsed.error.issues[0]?.path.join(".")}".`);
}
