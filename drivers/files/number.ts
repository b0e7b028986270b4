export type DecimalMark = "." | ",";

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const SPACED_THOUSANDS = /^[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?$/;
const THOUSANDS: Readonly<Record<DecimalMark, RegExp>> = {
  ".": /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/,
};
const LONGEST_NUMBER = 100;

/** Undoes what word processors and East Asian keyboards do to signs, digits and spaces. */
export function plainCharacters(text: string): string {
  return text
    .replace(/[\u200b\u200e\u200f\ufeff]/g, "")
    .replace(/[\u2010-\u2013\u2212]/g, "-")
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"))
    .replace(/\s+/g, " ")
    .trim();
}

function readWithMark(text: string, mark: DecimalMark): number | undefined {
  let digits = SPACED_THOUSANDS.test(text) ? text.replace(/[ '’]/g, "") : text;
  const otherMark = mark === "." ? "," : ".";
  if (THOUSANDS[mark].test(digits)) digits = digits.replaceAll(otherMark, "");
  if (digits.includes(otherMark)) return undefined;
  digits = digits.replace(",", ".");
  const value = PLAIN.test(digits) ? Number(digits) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

/**
 * Reads a number with either decimal mark. "1,234" has two readings, and is undefined unless `mark` says
 * which its file uses. "1.234" is a fraction unless its file uses decimal commas.
 */
export function parseNumber(text: string, mark?: DecimalMark): number | undefined {
  if (text.length > LONGEST_NUMBER) return undefined;
  const plain = plainCharacters(text);
  const withPoint = readWithMark(plain, ".");
  const withComma = readWithMark(plain, ",");
  if (withPoint === undefined || withComma === undefined) return withPoint ?? withComma;
  if (withPoint === withComma || mark === ".") return withPoint;
  if (mark === ",") return withComma;
  return plain.includes(",") ? undefined : withPoint;
}

/** The decimal marks shown by those of the numbers that can be read in only one way. */
export function decimalMarksIn(numbers: Iterable<string>): Set<DecimalMark> {
  const marks = new Set<DecimalMark>();
  for (const text of numbers) {
    if (text.length > LONGEST_NUMBER) continue;
    const plain = plainCharacters(text);
    const fitsPoint = readWithMark(plain, ".") !== undefined;
    const fitsComma = readWithMark(plain, ",") !== undefined;
    if (fitsPoint !== fitsComma) marks.add(fitsPoint ? "." : ",");
  }
  return marks;
}
