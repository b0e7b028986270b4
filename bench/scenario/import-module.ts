import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError, messageOf } from "../../drivers/errors.js";
import { CODE_FOLDER } from "../code-folder.js";

async function importFile(path: string): Promise<{ default?: unknown }> {
  const isShipped = dirname(path) + sep === CODE_FOLDER || path.startsWith(`${CODE_FOLDER}scenarios${sep}`);
  if (isShipped) return import(pathToFileURL(path).href);
  // "hidbench" is handed over as this very copy, so a user's file needs no node_modules and no build step.
  const { userModules } = await import("./user-modules.js");
  // Importing it would have Node.js scan all of its source for exports first.
  const { createJiti }: typeof import("jiti") = createRequire(import.meta.url)("jiti");
  const jiti = createJiti(import.meta.url, {
    virtualModules: userModules,
    interopDefault: false,
    moduleCache: false,
  });
  const { readTextFile } = await import("../../drivers/files/text.js");
  const { text } = readTextFile(path, { what: "module", maxBytes: 16 * 1024 * 1024 });
  return (await jiti.evalModule(text, { filename: path, async: true, forceTranspile: true })) as {
    default?: unknown;
  };
}

/** The default export of a `.ts`, `.mjs` or `.js` file, given by its absolute path. */
export async function importDefault(path: string, what: string): Promise<unknown> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError("input.unreadable", `There is no ${what} file at ${path}.`);
  }
  try {
    return (await importFile(path)).default;
  } catch (error) {
    const cause = messageOf(error).replace(/\s*\n\s*/g, " ");
    throw new InputError("input.invalid", `The ${what} file ${path} cannot be loaded: ${cause}`, {
      cause: error,
    });
  }
}
