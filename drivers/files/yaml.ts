import { createHash } from "node:crypto";
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  Parser,
  parseDocument,
  visit,
} from "yaml";
import type * as z from "zod";
import { type InputError, messageOf } from "../errors.js";
import { checkValue, type ValuePath } from "./check-value.js";
import { invalidFile, oversizedFile, quoted } from "./problems.js";
import { readTextFile } from "./text.js";

const MAX_YAML_BYTES = 500_000;
const MAX_DEPTH = 32;
const MAX_ALIASES = 200;

const SYNTAX_PROBLEMS: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: "YAML is indented with spaces, and this line has a tab",
  MULTIPLE_DOCS: 'a second document starts here. Remove the "---"',
  BAD_DQ_ESCAPE: "a backslash in double quotes starts an escape. Put a Windows path in single quotes",
};

export interface YamlFile {
  /** Null for an empty file. */
  readonly data: unknown;
  readonly sha256: string;
  /** An error that reads "FILE:LINE: problem", for the value at `path` or else its nearest parent. */
  fail(path: ValuePath, problem: string): InputError;
  /**
   * Validates `value`, which lies at `basePath` in this file. Letter case is forgiven in keys and choices,
   * as is a number for text and text for a number.
   */
  check<Schema extends z.ZodType>(schema: Schema, value: unknown, basePath?: ValuePath): z.output<Schema>;
}

export function readYamlFile(path: string, { what }: { what: string }): YamlFile {
  const { text, sha256 } = readTextFile(path, { maxBytes: MAX_YAML_BYTES, what });
  return { ...parseYaml(text, path), sha256 };
}

/** `label` stands for the file's name in messages. */
export function parseYaml(text: string, label: string): YamlFile {
  // Text pasted from a web page is indented with no-break spaces.
  const source = text.replace(/[\u00a0\u202f]/g, " ");
  refuseDeepNesting(source, label);
  const lineCounter = new LineCounter();
  // The library's own search for duplicate keys takes quadratic time.
  const document = parseDocument(source, {
    lineCounter,
    merge: true,
    prettyErrors: false,
    uniqueKeys: false,
    logLevel: "error",
  });
  const failAt = (offset: number | undefined, problem: string): InputError =>
    invalidFile(label, problem, lineCounter.linePos(offset ?? 0).line);

  const [error] = document.errors;
  if (error)
    throw failAt(error.pos[0], `${SYNTAX_PROBLEMS[error.code] ?? `not valid YAML: ${error.message}`}.`);
  checkKeysAndAliases(document, failAt);

  const fail = (path: ValuePath, problem: string): InputError =>
    failAt(locate(document, path).offset, problem);
  return {
    data: dataOf(document, label),
    sha256: createHash("sha256").update(text).digest("hex"),
    fail,
    check: (schema, value, basePath = []) =>
      checkValue(schema, value, basePath, {
        fail,
        sourceText(path, scalar) {
          const { node } = locate(document, path);
          return isScalar(node) && Object.is(node.value, scalar) ? node.source : undefined;
        },
      }),
  };
}

/** Done token by token, before anything recursive sees the text. */
function refuseDeepNesting(text: string, label: string): void {
  if (text.length > MAX_YAML_BYTES) throw oversizedFile(label, `the limit is ${MAX_YAML_BYTES} bytes.`);
  const parser = new Parser();
  for (const token of new Lexer().lex(text)) {
    Array.from(parser.next(token));
    // The stack also holds the document and the scalar being read.
    if (parser.stack.length > MAX_DEPTH + 2) {
      throw oversizedFile(label, `it is nested more than ${MAX_DEPTH} levels deep.`);
    }
  }
}

function checkKeysAndAliases(
  document: Document,
  failAt: (offset: number | undefined, problem: string) => InputError,
): void {
  let aliases = 0;
  visit(document, {
    Map(_, map) {
      const seen = new Set<string>();
      for (const { key } of map.items) {
        if (!isScalar(key)) throw failAt(map.range?.[0], "a key must be a plain name.");
        const name = String(key.value);
        if (seen.has(name)) throw failAt(key.range?.[0], `${quoted(name)} is given twice.`);
        seen.add(name);
      }
    },
    Alias(_, alias, parents) {
      const fail = (problem: string): InputError => failAt(alias.range?.[0], problem);
      if (++aliases > MAX_ALIASES) throw fail(`the limit is ${MAX_ALIASES} aliases.`);
      const target = alias.resolve(document);
      if (!target)
        throw fail(`no anchor above is named ${quoted(alias.source)}. Quote text that starts with *.`);
      if (parents.includes(target)) throw fail(`the alias ${quoted(alias.source)} is inside its own anchor.`);
    },
  });
}

function dataOf(document: Document, label: string): unknown {
  try {
    return document.toJS({ maxAliasCount: MAX_ALIASES + 1 });
  } catch (error) {
    if (error instanceof ReferenceError) {
      throw oversizedFile(label, `its aliases expand to more than ${MAX_ALIASES} copies.`);
    }
    throw invalidFile(label, `not valid YAML: ${messageOf(error)}.`);
  }
}

/** The node at `path`, if there is one, and the place of the last key or item on the way to it. */
function locate(document: Document, path: ValuePath): { node?: Node; offset?: number } {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0];
  for (const step of path) {
    const { key, value } = childOf(node, step) ?? {};
    if (!isNode(key)) return { offset };
    offset = key.range?.[0];
    node = isAlias(value) ? value.resolve(document) : value;
  }
  return { node: isNode(node) ? node : undefined, offset };
}

function childOf(parent: unknown, step: PropertyKey): { key: unknown; value: unknown } | undefined {
  if (isSeq(parent)) return { key: parent.items[Number(step)], value: parent.items[Number(step)] };
  if (!isMap(parent)) return undefined;
  const name = String(step);
  return (
    parent.items.find(({ key }) => String(key) === name) ??
    parent.items.find(({ key }) => String(key).toLowerCase() === name.toLowerCase())
  );
}
