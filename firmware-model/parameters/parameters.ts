import { randomNormal } from "d3-random";
import { randomStream } from "../random.js";
import type { Definition } from "./definition.js";
import { LINK_TABLE } from "./link-table.js";
import { UNIT_TABLE } from "./unit-table.js";

const TABLE = { ...UNIT_TABLE, ...LINK_TABLE };
const TRUNCATE_AT_SIGMA = 2.5;

export type ParameterName = keyof typeof TABLE;
export type ParameterValues = Record<ParameterName, number>;

export interface Parameter extends Definition {
  readonly name: ParameterName;
}

export const PARAMETERS: readonly Parameter[] = (Object.keys(TABLE) as ParameterName[]).map((name) => ({
  name,
  ...TABLE[name],
}));

function valuesFrom(choose: (parameter: Parameter) => number): ParameterValues {
  const entries = PARAMETERS.map((parameter) => [parameter.name, choose(parameter)]);
  return Object.fromEntries(entries) as ParameterValues;
}

export function nominalValues(): ParameterValues {
  return valuesFrom((parameter) => parameter.value);
}

/** The values of one good kit off the line. */
export function valuesWithSpread(seed: number): ParameterValues {
  return valuesFrom(({ name, value, spread }) => {
    if (spread === 0) return value;
    // A stream per parameter, so that adding one to the table changes no other.
    const normal = randomNormal.source(randomStream(seed, name))();
    let sigmas = normal();
    while (Math.abs(sigmas) > TRUNCATE_AT_SIGMA) sigmas = normal();
    return value + sigmas * spread * (value === 0 ? 1 : value);
  });
}

/** Why the model cannot run with this value, or undefined if it can. */
export function checkParameter(name: string, value: number): string | undefined {
  const parameter = PARAMETERS.find((candidate) => candidate.name === name);
  if (!parameter) return `${name} is not a parameter of the model`;
  if (!Number.isFinite(value)) return `${name} must be a finite number`;
  if (parameter.integer && !Number.isInteger(value)) return `${name} must be a whole number, not ${value}`;
  if (value < parameter.min || value > parameter.max) {
    return `${name} must lie between ${parameter.min} and ${parameter.max}, not ${value}`;
  }
  return undefined;
}
