import { InputError } from "../../errors.js";
import { openInputFile } from "../input-file.js";
import { printable } from "../problems.js";
import { CURRENT_FILE, type CurrentFile, type CurrentFileOptions } from "./current-file.js";
import { openCurrentTable } from "./current-table.js";

const ZIP_SIGNATURE = "504b0304";

/** Tells the format from the content: a Power Profiler recording, or any table with a current in it. */
export async function openCurrentFile(path: string, options: CurrentFileOptions = {}): Promise<CurrentFile> {
  const file = openInputFile(path, CURRENT_FILE);
  let signature: string;
  try {
    signature = file.read(0, 4).toString("hex");
  } finally {
    file.close();
  }
  if (signature !== ZIP_SIGNATURE) return openCurrentTable(path, options);

  const { openPpk2File } = await import("./ppk2-file.js");
  const recording = await openPpk2File(path);
  if (options.column !== undefined || options.shuntOhms !== undefined || options.intervalMs !== undefined) {
    const problem = "is a Power Profiler recording, to which --column, --shunt and --interval do not apply";
    throw new InputError("input.usage", printable(`${path} ${problem}.`));
  }
  return recording;
}
