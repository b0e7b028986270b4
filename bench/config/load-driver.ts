import { isAbsolute } from "node:path";
import { CATALOG } from "../../drivers/catalog.js";
import type { Driver } from "../../drivers/driver.js";
import { InputError } from "../../drivers/errors.js";
import { didYouMean } from "../../drivers/nearest.js";
import { importDefault } from "../scenario/import-module.js";
import type { UserDriver } from "./user-driver.js";

/** `source` is a name from the catalogue, or the absolute path of a user's module. */
export async function loadDriver(source: string): Promise<Driver> {
  if (!isAbsolute(source)) {
    const known = Object.hasOwn(CATALOG, source) ? CATALOG[source] : undefined;
    if (known) return (await known.driver()).default;
    throw new InputError(
      "input.invalid",
      `there is no driver "${source}". ${didYouMean(source, Object.keys(CATALOG))}`,
    );
  }
  const driver = (await importDefault(source, "driver")) as Partial<UserDriver> | undefined;
  if (typeof driver?.open === "function" && typeof driver.provides === "function") {
    const z = await import("zod");
    const declared = driver.settings ?? (() => z.strictObject({}));
    // A module that has zod of its own may give the schema itself.
    return { ...driver, settings: typeof declared === "function" ? declared(z) : declared } as Driver;
  }
  throw new InputError(
    "input.invalid",
    `${source} must have defineDriver({ settings, provides, open }) as its default export`,
  );
}
