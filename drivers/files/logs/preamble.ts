import { loneUnit } from "../heading.js";
import { type DecimalMark, parseNumber, plainCharacters } from "../number.js";
import { splitQuantity } from "../quantity.js";
import type { Layout } from "./layout.js";

const LONGEST_SETTING = 200;

export interface Setting {
  readonly value: number | undefined;
  readonly unit: string | undefined;
}

/**
 * The last setting above the data whose name matches. Makers differ: "Start;9000;Hz", "Sweep Time(s),0.2",
 * "Start Frequency: 54 MHz" and "! DATA UNIT dBm" are all read.
 */
export function findSetting({ preamble, delimiter, columns }: Layout, name: RegExp): Setting | undefined {
  const pattern = new RegExp(`^[#!%/;, \t]*(?:${name.source}) ?([([][^)\\]]*[)\\]])?[:=,;|\t ]+(.+)`, "i");
  const commaStandsFor = columns.some(({ mark }) => mark === ",") ? "." : "";
  // Once the quotes are gone, a comma inside a number could not be told from a separator.
  const unquoted = (line: string): string =>
    line.replace(/"\d+(,\d+)+"/g, (number) => number.replaceAll(",", commaStandsFor)).replaceAll('"', "");
  for (const line of preamble.toReversed()) {
    const [, bracket = "", rest] = pattern.exec(unquoted(line.slice(0, LONGEST_SETTING))) ?? [];
    if (rest === undefined) continue;
    const [first = "", second = ""] = rest
      .split(delimiter === "," ? /[,;\t]/ : /[;|\t]|,(?!\d)/)
      .map(plainCharacters);
    const parts = splitQuantity(first);
    const mark: DecimalMark = first.includes(".") ? "." : ",";
    const unit = [parts?.unit ?? first, second, bracket].map(loneUnit).find(Boolean);
    const value = parts && parseNumber(parts.number, mark);
    if (value !== undefined || unit) return { value, unit };
  }
  return undefined;
}
