import { InputError } from "../../errors.js";
import { parseReportDescriptor, type ReportDescriptor } from "../../hid/report-descriptor.js";
import { detectEncoding } from "../encoding.js";
import { openInputFile } from "../input-file.js";
import { invalidFile, quoted } from "../problems.js";
import { readTextFile } from "../text.js";
import { countedBytes } from "./hid-recorder.js";
import { hexBytes } from "./text-capture.js";

const WHAT = "report descriptor";
const MAX_TEXT_BYTES = 200_000;
/** One more than the parser takes, so that it is the parser that refuses. */
const READ_BYTES = 4097;
// Comments of C and of scripts, and the heading that usbhid-dump writes.
const REMARKS = /\/\*[\s\S]*?(?:\*\/|$(?![\s\S]))|\/\/.*|#.*|^\d+:\d+:\d+:DESCRIPTOR.*/gm;

function bytesOfText(path: string): Uint8Array {
  const { text } = readTextFile(path, { maxBytes: MAX_TEXT_BYTES, what: WHAT });
  const recorded = [...text.matchAll(/^[ \t]*R:(.*)/gim)].map(([, rest = ""]) => countedBytes(rest.trim()));
  if (recorded.length > 1 || (text.match(/:DESCRIPTOR/g)?.length ?? 0) > 1)
    throw invalidFile(path, "it holds several report descriptors. Save the one that is wanted by itself.");
  if (recorded[0]) return recorded[0];
  const code = text.replace(REMARKS, " ");
  // Of an array in C, only what is between the braces.
  const [listed = ""] = code.slice(code.indexOf("{") + 1).split("}");
  const bytes = listed.split(/[\s,;]+/).flatMap((token) => {
    const value = hexBytes(token.replace(/^0x(?=.$)/i, "0").replace(/^0x/i, ""));
    if (!value) throw invalidFile(path, `expected bytes in hexadecimal, but found ${quoted(token)}.`);
    return [...value];
  });
  return Uint8Array.from(bytes);
}

/** The bytes themselves, as Linux gives them in sysfs, or text that lists them in hexadecimal. */
export function readDescriptorFile(path: string): ReportDescriptor {
  const file = openInputFile(path, WHAT);
  let start: Buffer;
  try {
    start = file.read(0, READ_BYTES);
  } finally {
    file.close();
  }
  // Every descriptor sets a usage page, with a byte from 5 to 7 that no text holds.
  const isBinary =
    detectEncoding(path, start).encoding === "8-bit" && start.some((byte) => byte > 4 && byte < 8);
  const bytes = isBinary ? start : bytesOfText(path);
  let descriptor: ReportDescriptor;
  try {
    descriptor = parseReportDescriptor(bytes);
  } catch (error) {
    throw error instanceof InputError ? invalidFile(path, `${error.message}.`) : error;
  }
  if (descriptor.reports.some(({ kind }) => kind === "input")) return descriptor;
  throw invalidFile(path, "the report descriptor declares no input report.");
}
