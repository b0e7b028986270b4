import type * as zod from "zod";
import type { Driver } from "../../drivers/driver.js";

/** A driver in a module of its own, named by its path in the bench file. */
export interface UserDriver<Settings = unknown> extends Omit<Driver<Settings>, "settings"> {
  /** The driver's own keys in the bench file. It is handed zod, so that the module need not import it. */
  readonly settings?: (z: typeof zod) => zod.ZodType<Settings>;
}

export function defineDriver<Settings = Record<string, never>>(
  driver: UserDriver<Settings>,
): UserDriver<Settings> {
  return driver;
}
