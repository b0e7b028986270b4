import { plainCharacters } from "./number.js";
import { parseUnit } from "./units.js";

export interface Heading {
  /** Lower-case words with single spaces, without the unit. */
  readonly name: string;
  /** As written. What stands in brackets is given even if it is no known unit. */
  readonly unit: string | undefined;
}

const LONGEST_HEADING = 200;
const LETTERED = /(^|[^a-z])(channel|chan|ch|trace|port|phase|probe|input|unit|dut)$/i;

/** "Max_Current", "maxCurrent" and "max current" all become "max current". */
export function wordsOf(text: string): string {
  return text
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}

/** Parts a column's name from its unit: "Current (uA)", "t [ms]", "I/mA", "current_ua", "timeMs". */
export function parseHeading(cell: string): Heading {
  const text = plainCharacters(cell.slice(0, LONGEST_HEADING));
  const brackets = [...text.matchAll(/[([{<] ?(?:in )?([^()[\]{}<>]*)[)\]}>]/gi)];
  const bracket = brackets.find((match) => parseUnit(match[1] ?? ""));
  if (bracket) return { name: wordsOf(text.replace(bracket[0], " ")), unit: bracket[1]?.trim() };

  const suffix =
    /^(.+?)(?:[ _]in[ _]|[ _/,:.-]+)([\p{L}%]+|db.v\/m|dbm\/hz)$/iu.exec(text) ??
    /^(.+?\p{Ll}{2})(\p{Lu}\p{L}*)$/u.exec(text);
  const [, name = "", unit = ""] = suffix ?? [];
  // In "Current min" and "Channel A" the last word is part of the name.
  const isName = /^(min|c)$/i.test(unit) || (unit.length === 1 && LETTERED.test(name));
  if (parseUnit(unit) && !isName) return { name: wordsOf(name), unit };

  const last = brackets.at(-1);
  if (last) return { name: wordsOf(text.replace(last[0], " ")), unit: last[1]?.trim() || undefined };
  return { name: wordsOf(text), unit: undefined };
}

/** The unit in a cell that holds nothing else: "mA", "(ms)", "in s", "Amp DC". */
export function loneUnit(cell: string): string | undefined {
  const unit = cell
    .replace(/^[([]|[)\]]$/g, "")
    .replace(/^in |[ _][ad]c$/i, "")
    .trim();
  return parseUnit(unit) ? unit : undefined;
}
