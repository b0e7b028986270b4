import { InputError } from "../errors.js";

const LONGEST_QUOTATION = 60;

/** Text from a file, made safe for one line of a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]+/gu, " ");
}

export function quoted(text: string): string {
  const shortened = text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}...` : text;
  return `"${printable(shortened)}"`;
}

/** "FILE:LINE: problem", which editors and terminals turn into a link. */
export function invalidFile(path: string, problem: string, line?: number): InputError {
  const place = line === undefined ? path : `${path}:${line}`;
  return new InputError("input.invalid", printable(`${place}: ${problem}`));
}

export function oversizedFile(path: string, problem: string): InputError {
  return new InputError("input.too-large", printable(`${path}: ${problem}`));
}
