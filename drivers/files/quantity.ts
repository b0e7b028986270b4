import { type DecimalMark, parseNumber, plainCharacters } from "./number.js";
import { convert } from "./units.js";

const NUMBER_THEN_UNIT = /^([+-]?[.,]?\d(?:[\d.,'’]| (?=\d))*(?:e[+-]?\d+)?) ?(\D*)$/i;
const LONGEST_QUANTITY = 120;

/** "0,5 mA" as "0,5" and "mA". The unit of a bare number is "". */
export function splitQuantity(text: string): { number: string; unit: string } | undefined {
  if (text.length > LONGEST_QUANTITY) return undefined;
  const [, number, unit = ""] = NUMBER_THEN_UNIT.exec(plainCharacters(text)) ?? [];
  return number === undefined ? undefined : { number, unit };
}

/**
 * Reads text such as "60 uA" or "24 h" as a number of `unit`, in which a bare number is taken to be.
 * Undefined for another dimension, and for anything that has two readings.
 */
export function parseQuantity(text: string, unit: string, mark?: DecimalMark): number | undefined {
  const parts = splitQuantity(text);
  if (!parts) return undefined;
  const value = parseNumber(parts.number, mark);
  return value === undefined ? undefined : convert(value, parts.unit || unit, unit);
}
