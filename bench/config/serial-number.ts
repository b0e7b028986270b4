import type { BenchConfig } from "./bench-config.js";

const LONGEST_SERIAL = 256;

/** Why a serial number cannot be accepted, or undefined if it can. */
export function serialNumberProblem(serial: string, { serialPattern }: BenchConfig): string | undefined {
  if (serial.trim() === "") return "The serial number is empty.";
  if (serial.length > LONGEST_SERIAL) return `A serial number has at most ${LONGEST_SERIAL} characters.`;
  if (/[\p{Cc}\p{Cs}]/u.test(serial)) return "The serial number holds a character that cannot be printed.";
  if (serialPattern === undefined || new RegExp(`^(?:${serialPattern})$`).test(serial)) return undefined;
  return `The serial number ${JSON.stringify(serial)} does not match the bench's pattern, ${serialPattern}.`;
}
