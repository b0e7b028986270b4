import { parse } from "node:path";
import { distance } from "fastest-levenshtein";
import { InputError } from "../../drivers/errors.js";
import { type LoadedScenario, shippedScenarios } from "../scenario/load-scenario.js";
import type { BenchConfig } from "./bench-config.js";

const MOST_TYPING_SLIPS = 2;

const digitsOf = (name: string): string => name.replace(/\D/g, "");

/** `line-1` and `line-2` are two scenarios, not one that is misspelt. */
function mayMean(key: string, { scenario, source = scenario.name }: LoadedScenario): boolean {
  const written = parse(key).name.toLowerCase();
  if (written === parse(source).name.toLowerCase()) return true;
  const slips = distance(written, scenario.name.toLowerCase());
  return slips <= MOST_TYPING_SLIPS && digitsOf(written) === digitsOf(scenario.name);
}

/** The bench's limits file for a scenario. A misspelt key must not leave the looser limits in force. */
export function limitsFileFor(
  { limitsFiles, file }: BenchConfig,
  loaded: LoadedScenario,
): string | undefined {
  const { name } = loaded.scenario;
  if (limitsFiles.has(name)) return limitsFiles.get(name);
  const stray = [...limitsFiles.keys()].find((key) => mayMean(key, loaded) && !shippedScenarios().has(key));
  if (stray === undefined) return undefined;
  throw new InputError(
    "input.invalid",
    `${file?.path} has limits for "${stray}", but this scenario's name is "${name}". Correct the key, or give --limits.`,
  );
}
