import * as z from "zod";
import { parseNumber, plainCharacters } from "../../drivers/files/number.js";
import { parseQuantity, splitQuantity } from "../../drivers/files/quantity.js";
import { dbuvFromMicrovolts } from "./conversions.js";
import type { Range } from "./ranges.js";
import { type LevelUnit, TESTS } from "./rules.js";

const MOST_REQUIREMENTS = 200;
const MOST_RANGES = 200;

type Level = { readonly value: number; readonly unit: LevelUnit };

/** Rounded down, by far less than any analyser resolves, so that a limit can be printed in full. */
function fieldOf(microvoltsPerM: number): Level {
  return { value: Math.floor(1000 * dbuvFromMicrovolts(microvoltsPerM)) / 1000, unit: "dBµV/m" };
}

const LEVEL_UNITS: Readonly<Record<string, (value: number) => Level>> = {
  dbm: (value) => ({ value, unit: "dBm" }),
  dbmeirp: (value) => ({ value, unit: "dBm EIRP" }),
  dbc: (value) => ({ value, unit: "dBc" }),
  "dbuv/m": (value) => ({ value, unit: "dBµV/m" }),
  "uv/m": fieldOf,
  "mv/m": (value) => fieldOf(1000 * value),
};

function parseLevel(text: string): Level | undefined {
  const { number = "", unit = "" } = splitQuantity(text) ?? {};
  const key = unit
    .toLowerCase()
    .replace(/[ .]/g, "")
    .replace(/[\u00b5\u03bc]/, "u");
  const value = parseNumber(number);
  const level =
    value !== undefined && Object.hasOwn(LEVEL_UNITS, key) ? LEVEL_UNITS[key]?.(value) : undefined;
  return Number.isFinite(level?.value) ? level : undefined;
}

/** A bare number is refused, since it could be out by a factor of a million. */
function parseHertz(text: string): number | undefined {
  const hertz = splitQuantity(text)?.unit ? parseQuantity(text, "Hz") : undefined;
  return hertz !== undefined && hertz > 0 && Number.isFinite(hertz) ? hertz : undefined;
}

function parseRange(text: string): Range | undefined {
  const [from = "", to = "", extra] = plainCharacters(text).split(/ to | ?- ?/i);
  const fromHz = parseHertz(from) ?? parseHertz(`${from} ${splitQuantity(to)?.unit}`);
  const toHz = parseHertz(to);
  return extra === undefined && fromHz && toHz && fromHz < toHz ? { fromHz, toHz } : undefined;
}

function written<Value>(
  parse: (text: string) => Value | undefined,
  expected: string,
): z.ZodType<Value, string> {
  return z.string().transform((text, context) => {
    const value = parse(text);
    if (value !== undefined) return value;
    context.addIssue({ code: "custom", message: `expected ${expected}` });
    return z.NEVER;
  });
}

const hertz = written(parseHertz, "a frequency with its unit, such as 100 kHz");
const range = written(parseRange, "a rising range with its unit, such as 2310-2390 MHz");
const ranges = z.array(range).min(1).max(MOST_RANGES);
const level = written(parseLevel, "a level in dBm, dBm EIRP, dBc, dBuV/m, uV/m or mV/m");
const decibels = (unit: string): z.ZodType<number, string> =>
  written((text) => parseQuantity(text, unit), `a number of ${unit}`);

const requirement = z.strictObject({
  name: z.string().regex(/^[A-Za-z][\w-]{0,59}$/, "expected one word of letters and digits"),
  title: z.string().optional(),
  clause: z.string().optional(),
  confirmed: z.boolean().default(false),
  test: z.enum(TESTS),
  rbw: hertz.optional(),
  min: hertz.optional(),
  inBand: z.boolean().optional(),
  max: level.optional(),
  averageMax: level.optional(),
  freeAntennaGain: decibels("dBi").optional(),
  ranges: ranges.optional(),
  harmonic: z.number().int().min(2).max(40).optional(),
  restrictedOnly: z.boolean().optional(),
  markerDelta: z.boolean().optional(),
  note: z.string().optional(),
});

export const RULES_FILE = z.strictObject({
  name: z.string().min(1),
  edition: z.string().optional(),
  band: range,
  restrictedBands: ranges.optional(),
  leastAntennaGain: decibels("dBi").optional(),
  groundReflection: decibels("dB").optional(),
  requirements: z.array(requirement).min(1).max(MOST_REQUIREMENTS),
});

export type WrittenRequirement = z.output<typeof requirement>;
