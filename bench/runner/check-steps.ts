// A scenario in JavaScript has had no type check, and a misspelt limit would otherwise pass anything.

import { InputError } from "../../drivers/errors.js";
import { didYouMean } from "../../drivers/nearest.js";
import { ALL_ROLES, isRole } from "../config/roles.js";
import type { MeasureSpec, Step } from "../scenario/step.js";

const BOUNDS = ["min", "max", "marginalMin", "marginalMax"] as const;
const MEASURE_KEYS: readonly string[] = [...BOUNDS, "equals", "unit", "better", "parameter", "slope"];
const STEP_KEYS: readonly string[] = [
  ...["name", "run", "measures", "needs", "uses"],
  ...["timeoutMs", "retries", "after", "lane", "air", "notApplicable"],
];

function refuse(where: string, problem: string): never {
  throw new InputError("input.invalid", `${where}: ${problem}`);
}

function checkKeys(where: string, given: object, known: readonly string[]): void {
  for (const key of Object.keys(given)) {
    if (!known.includes(key)) refuse(where, `"${key}" means nothing here. ${didYouMean(key, known)}`);
  }
}

export function checkRoles(where: string, roles: readonly string[] | undefined): void {
  if (roles !== undefined && !Array.isArray(roles)) refuse(where, "needs and uses must be lists.");
  for (const role of roles ?? []) {
    if (!isRole(role)) refuse(where, `there is no fixture "${role}". ${didYouMean(String(role), ALL_ROLES)}`);
  }
}

function checkMeasure(where: string, spec: MeasureSpec): void {
  if (typeof spec !== "object" || spec === null)
    refuse(where, "expected an object such as { unit, min, max }.");
  checkKeys(where, spec, MEASURE_KEYS);
  for (const bound of BOUNDS) {
    if (spec[bound] !== undefined && !Number.isFinite(spec[bound]))
      refuse(where, `${bound} must be a finite number.`);
  }
  if (spec.min !== undefined && spec.max !== undefined && spec.min > spec.max)
    refuse(where, "min is above max.");
}

export function checkSteps(scenarioName: string, steps: readonly Step[]): void {
  const earlier = new Set<string>();
  for (const step of steps) {
    if (typeof step?.name !== "string" || typeof step.run !== "function") {
      refuse(scenarioName, "each step must have a name and a run function.");
    }
    const where = `${scenarioName}, step "${step.name}"`;
    checkKeys(where, step, STEP_KEYS);
    checkRoles(where, step.needs);
    checkRoles(where, step.uses);
    const { timeoutMs = 1, retries = 0 } = step;
    if (!Number.isFinite(timeoutMs) || timeoutMs <= 0) refuse(where, "timeoutMs must be a positive number.");
    if (!Number.isInteger(retries) || retries < 0)
      refuse(where, "retries must be a whole number, 0 or more.");
    for (const [name, spec] of Object.entries(step.measures ?? {})) checkMeasure(`${where}, "${name}"`, spec);
    for (const name of step.after ?? []) {
      if (!earlier.has(name))
        refuse(where, `no step "${name}" comes before it. ${didYouMean(name, [...earlier])}`);
    }
    earlier.add(step.name);
  }
}
