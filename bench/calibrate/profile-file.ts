import { accessSync, constants, lstatSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { InputError, messageOf } from "../../drivers/errors.js";
import { writeAtomically } from "../../results/store/files.js";

/** Calibration takes many minutes on hardware, so a path that will not do is refused first. */
export function checkDestination(path: string, overwrite: boolean): void {
  const refuse = (problem: string): InputError => new InputError("input.usage", `--to ${path}: ${problem}`);
  if (path === "" || /[/\\]$/.test(path)) throw refuse("give the name of a file.");
  let existing: ReturnType<typeof lstatSync>;
  try {
    accessSync(dirname(path), constants.W_OK);
    existing = lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw refuse(`its folder cannot be written to (${messageOf(error)}).`);
  }
  if (existing && !existing.isFile()) throw refuse("that is not an ordinary file.");
  if (existing && !overwrite)
    throw refuse("it already exists. Choose another name, or add --force to replace it.");
}

export function writeProfile(path: string, text: string, overwrite: boolean): void {
  if (overwrite) writeAtomically(path, text);
  else writeFileSync(path, text, { flag: "wx" });
}
