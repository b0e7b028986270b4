import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError, messageOf } from "../../drivers/errors.js";
import { CODE_FOLDER, FROM_SOURCE } from "../code-folder.js";

type Module = { default?: unknown };

const OWN_IMPORT = /^(import\s[^;"'`]*?\bfrom\s*)["']hidbench["']/gm;
const NEEDS_ITS_PLACE = /\b(import|require|module|exports|__dirname|__filename)\b|\bfrom\s*["']/;

/** JavaScript that imports nothing but "hidbench" needs no compiler, which takes longer to load than a short run. */
async function importPlain(path: string, text: string): Promise<Module | undefined> {
  if (FROM_SOURCE || !/\.m?js$/.test(path) || NEEDS_ITS_PLACE.test(text.replace(OWN_IMPORT, "")))
    return undefined;
  const hidbench = JSON.stringify(pathToFileURL(`${CODE_FOLDER}index.js`));
  const source = `${text.replace(OWN_IMPORT, (_, head) => head + hidbench)}\n//# sourceURL=${pathToFileURL(path)}`;
  return import(`data:text/javascript;base64,${Buffer.from(source).toString("base64")}`).catch((error) => {
    // The compiler's message has the line.
    if (!(error instanceof SyntaxError)) throw error;
  });
}

async function importCompiled(path: string, text: string): Promise<Module> {
  const { userModules } = await import("./user-modules.js");
  // Importing it would have Node.js scan all of its source for exports first.
  const { createJiti }: typeof import("jiti") = createRequire(import.meta.url)("jiti");
  const jiti = createJiti(import.meta.url, {
    virtualModules: userModules,
    interopDefault: false,
    moduleCache: false,
  });
  return (await jiti.evalModule(text, { filename: path, async: true, forceTranspile: true })) as Module;
}

/** "hidbench" is handed over as this very copy, so a user's file needs no node_modules and no build step. */
async function importFile(path: string): Promise<Module> {
  const isShipped = dirname(path) + sep === CODE_FOLDER || path.startsWith(`${CODE_FOLDER}scenarios${sep}`);
  if (isShipped) return import(pathToFileURL(path).href);
  const { readTextFile } = await import("../../drivers/files/text.js");
  const { text } = readTextFile(path, { what: "module", maxBytes: 16 * 1024 * 1024 });
  return (await importPlain(path, text)) ?? importCompiled(path, text);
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
