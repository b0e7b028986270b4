// The readers load a YAML parser and zod, so they are imported only when called.

import type { RuleBook } from "./rule-book.js";
import type { PathSettings } from "./signal-path.js";
import type { Transmission } from "./transmit-plan.js";

/** `rules` is the name of a shipped set, such as `fcc-15.247`, or a file's path. */
export async function loadRuleBook(
  rules: string,
  path: PathSettings,
  carriersHz: readonly number[],
): Promise<RuleBook> {
  return (await import("./rule-book.js")).readRuleBook(rules, path, carriersHz);
}

/** From the table in `file` if there is one, and otherwise from a list such as "low, 2441 MHz, 70". */
export async function loadTransmitPlan(
  source: { readonly file?: string; readonly channels: string },
  defaults: Omit<Transmission, "channel">,
): Promise<Transmission[]> {
  return (await import("./transmit-plan.js")).readTransmitPlan(source, defaults);
}
