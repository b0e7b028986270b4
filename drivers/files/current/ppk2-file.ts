import { crc32 } from "node:zlib";
import { type Entry, openPromise, type ZipFile } from "yauzl";
import { InputError, messageOf } from "../../errors.js";
import { invalidFile, oversizedFile } from "../problems.js";
import type { TimedSamples } from "../timed-samples.js";
import { BATCH_SAMPLES, type CurrentFile } from "./current-file.js";

/** A 32-bit float of microamperes, then two bytes of logic inputs. */
const FRAME_BYTES = 6;
const FORMAT_VERSION = 2;

const MAX_MEMBERS = 100;
const MAX_METADATA_BYTES = 1_000_000;
/** A day at 100,000 samples a second is 52 GB. */
const MAX_SESSION_BYTES = 64e9;
/** Measured current is noisy and shrinks only a few times. Beyond this size, a far higher ratio is a zip bomb. */
const ANY_RATIO_BYTES = 250e6;
const MAX_RATIO = 100;

/** A .ppk2 file from nRF Connect's Power Profiler: a zip of metadata.json and session.raw. */
export async function openPpk2File(path: string): Promise<CurrentFile> {
  const intervalMs = await withArchive(path, async (zip, { metadata }) => {
    const parts: Buffer[] = [];
    await readMember(zip, metadata, (bytes) => parts.push(bytes));
    return 1000 / sampleRateIn(path, Buffer.concat(parts).toString());
  });
  return {
    format: "ppk2",
    column: undefined,
    read: (visit) =>
      withArchive(path, async (zip, { session }) => {
        await readMember(zip, session, frameDecoder(intervalMs, visit));
        const isCut = session.uncompressedSize % FRAME_BYTES !== 0;
        return { timed: true, warnings: isCut ? ["The recording ends in the middle of a sample."] : [] };
      }),
  };
}

async function withArchive<T>(
  path: string,
  use: (zip: ZipFile, members: { metadata: Entry; session: Entry }) => Promise<T>,
): Promise<T> {
  let zip: ZipFile | undefined;
  try {
    zip = await openPromise(path, { autoClose: false });
    return await use(zip, await findMembers(path, zip));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw invalidFile(path, `the zip archive is damaged or cut short (${messageOf(error)}).`);
  } finally {
    zip?.close();
  }
}

async function findMembers(path: string, zip: ZipFile): Promise<{ metadata: Entry; session: Entry }> {
  if (zip.entryCount > MAX_MEMBERS) {
    throw oversizedFile(path, `the archive has ${zip.entryCount} members, and the limit is ${MAX_MEMBERS}.`);
  }
  const members = new Map<string | undefined, Entry>();
  // By the last part of the name, for a recording that was unpacked and zipped again inside a folder.
  for await (const entry of zip.eachEntry()) members.set(entry.fileName.split("/").at(-1), entry);
  const metadata = members.get("metadata.json");
  const session = members.get("session.raw");
  if (!metadata || !session) {
    const problem = "this zip archive or spreadsheet is not a Power Profiler recording";
    throw invalidFile(path, `${problem} (session.raw and metadata.json). Unpack it, or save it as CSV.`);
  }

  if (metadata.uncompressedSize > MAX_METADATA_BYTES) {
    throw oversizedFile(path, `metadata.json is larger than the limit of ${MAX_METADATA_BYTES} bytes.`);
  }
  const allowed = Math.min(MAX_SESSION_BYTES, Math.max(ANY_RATIO_BYTES, MAX_RATIO * session.compressedSize));
  if (session.uncompressedSize > allowed) {
    throw oversizedFile(
      path,
      `session.raw unpacks to ${session.uncompressedSize} bytes, and the limit is ${allowed}.`,
    );
  }
  return { metadata, session };
}

/** The library stops a member that outgrows its stated size, but leaves the checksum to its caller. */
async function readMember(zip: ZipFile, entry: Entry, take: (bytes: Buffer) => void): Promise<void> {
  let checksum = 0;
  for await (const bytes of await zip.openReadStreamPromise(entry)) {
    checksum = crc32(bytes, checksum);
    take(bytes);
  }
  if (checksum !== entry.crc32) throw new Error(`the checksum of ${entry.fileName} is wrong`);
}

function sampleRateIn(path: string, json: string): number {
  let content: { formatVersion?: unknown; metadata?: { samplesPerSecond?: unknown } } | null;
  try {
    content = JSON.parse(json);
  } catch {
    throw invalidFile(path, "metadata.json is not valid JSON.");
  }
  if ((content?.formatVersion ?? FORMAT_VERSION) !== FORMAT_VERSION) {
    throw invalidFile(
      path,
      `only version ${FORMAT_VERSION} of the .ppk2 format can be read. Export it as CSV.`,
    );
  }
  const rate = content?.metadata?.samplesPerSecond;
  if (typeof rate === "number" && rate >= 1e-6 && rate <= 1e9) return rate;
  throw invalidFile(path, "metadata.json gives no usable samplesPerSecond.");
}

/** Takes bytes cut at any place. */
function frameDecoder(intervalMs: number, visit: (samples: TimedSamples) => void): (bytes: Buffer) => void {
  const timesMs = new Float64Array(BATCH_SAMPLES);
  const amps = new Float64Array(BATCH_SAMPLES);
  const frames = Buffer.alloc(BATCH_SAMPLES * FRAME_BYTES);
  const view = new DataView(frames.buffer, frames.byteOffset, frames.length);
  let held = 0;
  let decoded = 0;

  return (bytes) => {
    for (let taken = 0; taken < bytes.length; ) {
      const copied = bytes.copy(frames, held, taken);
      taken += copied;
      held += copied;
      const count = Math.floor(held / FRAME_BYTES);
      for (let index = 0; index < count; index++) {
        const microamps = view.getFloat32(index * FRAME_BYTES, true);
        amps[index] = Number.isFinite(microamps) ? microamps / 1e6 : Number.NaN;
        timesMs[index] = (decoded + index) * intervalMs;
      }
      visit({ timesMs: timesMs.subarray(0, count), amps: amps.subarray(0, count) });
      decoded += count;
      held = frames.copy(frames, 0, count * FRAME_BYTES, held);
    }
  };
}
