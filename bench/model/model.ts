import { didYouMean } from "../../drivers/nearest.js";
import {
  batteryLevelAt,
  type Parameter,
  type ParameterName,
  type Route,
  routesOf,
  type Transition,
  type UnitName,
} from "../../firmware-model/index.js";
import type { Expectation, Provenance } from "../../results/index.js";
import type { StepAccess } from "../fixtures/step-access.js";
import { type FollowOptions, follow, type Prediction } from "./prediction.js";

export type Formula = (value: (name: ParameterName) => number) => number;

/** The nominal firmware model: the device's profile, never the unit under test. */
export interface Model {
  value(name: ParameterName): number;
  /**
   * A parameter, or a formula of parameters, as an expected value. The window comes from their
   * tolerances, and the provenance is that of the least certain.
   */
  expect(what: ParameterName | Formula): Expectation;
  /** The level, from 1 to 10, that a unit should report on this supply. */
  batteryLevel(volts: number): Expectation;
  /** Every transition of one of a unit's machines, each with the shortest way to it. */
  routes(unit: UnitName, machine: Transition["machine"]): Route[];
  /** From now until the step ends, nominal units receive every stimulus that the fixtures apply. */
  follow(options?: FollowOptions): Prediction;
}

const COMPARATOR_TOLERANCE_VOLTS = 0.05;
const LEAST_CERTAIN_FIRST: readonly Provenance[] = ["assumed", "third-party", "confirmed", "documented"];

function parameterNamed(parameters: readonly Parameter[], name: string): Parameter {
  const parameter = parameters.find((candidate) => candidate.name === name);
  if (parameter) return parameter;
  const names = parameters.map((known) => known.name);
  throw new RangeError(`The model has no parameter "${name}". ${didYouMean(name, names)}`);
}

export function expectation(parameters: readonly Parameter[], formula: Formula): Expectation {
  const used = new Set<Parameter>();
  const evaluate = (moved?: Parameter, sign = 0): number =>
    formula((name) => {
      const parameter = parameterNamed(parameters, name);
      used.add(parameter);
      // An error term is nominally 0, and its tolerance is in its own unit.
      const strayBy = parameter.tolerance * (Math.abs(parameter.value) || 1);
      return parameter.value + (parameter === moved ? sign * strayBy : 0);
    });
  const value = evaluate();
  let [min, max] = [value, value];
  for (const parameter of [...used]) {
    const shifts = [0, evaluate(parameter, -1) - value, evaluate(parameter, 1) - value];
    min += Math.min(...shifts);
    max += Math.max(...shifts);
  }
  const provenances = [...used].map(({ provenance }) => provenance);
  return {
    value,
    min,
    max,
    provenance: LEAST_CERTAIN_FIRST.find((kind) => provenances.includes(kind)) ?? "assumed",
  };
}

export function referenceModel(access: StepAccess): Model {
  const { parameters } = access.fixture.bench.config.device;
  return {
    value: (name) => parameterNamed(parameters, name).value,
    expect: (what) => expectation(parameters, typeof what === "string" ? (value) => value(what) : what),
    batteryLevel: (volts) => ({
      value: batteryLevelAt(volts),
      min: batteryLevelAt(volts - COMPARATOR_TOLERANCE_VOLTS),
      max: batteryLevelAt(volts + COMPARATOR_TOLERANCE_VOLTS),
      provenance: "assumed",
    }),
    routes: (unit, machine) =>
      routesOf(unit, machine, parameterNamed(parameters, `${unit}.kissBind`).value === 1),
    follow: (options = {}) => follow(access, options),
  };
}
