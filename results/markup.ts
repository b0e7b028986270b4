import { printable } from "./format.js";

/** HTML, SVG or XML that is safe to insert as it is. Anything else put into `markup` stays text. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
  "\n": "&#10;",
  "\t": "&#9;",
};

/** Markup's own characters, and all but the Latin, Greek and symbol ranges, which hold no control character. */
const SUSPECT = /[&<>"']|[^ -~\xa0-\u03ff\u2010-\u2027\u2100-\u27ff]+/g;

/** A template tag that escapes every value. `false`, `null` and `undefined` give nothing. */
export function markup(pieces: TemplateStringsArray, ...values: Content[]): Markup {
  let text = pieces[0] ?? "";
  for (let index = 0; index < values.length; index++) text += render(values[index]) + pieces[index + 1];
  return new Markup(text);
}

function render(content: Content): string {
  if (typeof content === "string") return content.replace(SUSPECT, escaped);
  if (content instanceof Markup) return content.text;
  if (typeof content === "number") return String(content);
  return Array.isArray(content) ? content.map(render).join("") : "";
}

/** XML 1.0 forbids most control characters even as references, so they are spelt out. */
function escaped(run: string): string {
  return Array.from(
    run.replaceAll("\r\n", "\n"),
    (character) => ENTITIES[character] ?? printable(character),
  ).join("");
}
