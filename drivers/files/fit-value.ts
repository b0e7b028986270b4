import type * as z from "zod";
import type { InputError } from "../errors.js";
import { parseNumber } from "./number.js";
import { quoted } from "./problems.js";

export type ValuePath = readonly PropertyKey[];

/** The file that a value came from. */
export interface Origin {
  fail(path: ValuePath, problem: string): InputError;
  /** How a number or truth value was spelt: "0123" for 123. */
  sourceText(path: ValuePath, scalar: unknown): string | undefined;
}

type Shape = z.core.JSONSchema.JSONSchema;

const TRUTH_WORDS = new Map([
  ...["true", "yes", "on"].map((word) => [word, true] as const),
  ...["false", "no", "off"].map((word) => [word, false] as const),
]);

function inAnyCase(word: string, names: readonly string[]): string | undefined {
  if (names.includes(word)) return word;
  const matches = names.filter((name) => name.toLowerCase() === word.trim().toLowerCase());
  return matches.length === 1 ? matches[0] : undefined;
}

function choicesOf(forms: readonly Shape[]): string[] {
  return forms.flatMap((form) => form.enum ?? [form.const]).filter((choice) => typeof choice === "string");
}

function allows(forms: readonly Shape[], ...types: string[]): boolean {
  return forms.some((form) => [form.type].flat().some((type) => type === undefined || types.includes(type)));
}

/**
 * Turns what a person plainly meant into what a JSON Schema asks for: the letter case of keys and choices,
 * numbers for text, text for numbers. What does not fit is left for the validator to report.
 */
export function fitValue(
  root: Shape,
  rootValue: unknown,
  basePath: ValuePath,
  origin: Origin,
): { fitted: unknown; namesAt(path: ValuePath): readonly string[] } {
  const names = new Map<string, string[]>();
  const idOf = (path: ValuePath): string => path.map(String).join("\n");

  /** Every form that a value may take, with unions and references opened out. */
  function formsOf(shape: unknown): Shape[] {
    if (Array.isArray(shape)) return shape.flatMap(formsOf);
    if (typeof shape !== "object" || shape === null) return [];
    const { $ref, anyOf, oneOf, allOf } = shape as Shape;
    if ($ref) return formsOf($ref === "#" ? root : root.$defs?.[$ref.replace("#/$defs/", "")]);
    const branches = anyOf ?? oneOf ?? allOf;
    return branches ? formsOf(branches) : [shape as Shape];
  }

  function fitAny(shape: unknown, value: unknown, path: ValuePath): unknown {
    const forms = formsOf(shape);
    if (forms.length === 0) return value;
    if (Array.isArray(value)) {
      const itemShapes = (index: number): unknown =>
        forms.map((form) => form.prefixItems?.[index] ?? form.items);
      return value.map((item, index) => fitAny(itemShapes(index), item, [...path, index]));
    }
    // A heading with nothing under it.
    if (value === null)
      return forms.every((form) => form.type === "object") ? fitEntries(forms, {}, path) : null;
    return typeof value === "object" ? fitEntries(forms, value, path) : fitScalar(forms, value, path);
  }

  function fitEntries(forms: readonly Shape[], value: object, path: ValuePath): object {
    if (Object.getPrototypeOf(value) !== Object.prototype) return value;
    const known = new Set(
      forms.flatMap((form) => [
        ...Object.keys(form.properties ?? {}),
        ...choicesOf(formsOf(form.propertyNames)),
      ]),
    );
    names.set(idOf(path), [...known]);
    const entries = new Map<string, unknown>();
    for (const [written, child] of Object.entries(value)) {
      const key = inAnyCase(written, [...known]) ?? written;
      if (entries.has(key)) throw origin.fail([...path, written], `${quoted(key)} is given twice.`);
      const shapes = forms.map((form) => form.properties?.[key] ?? form.additionalProperties);
      entries.set(key, fitAny(shapes, child, [...path, key]));
    }
    return Object.fromEntries(entries);
  }

  function fitScalar(forms: readonly Shape[], value: unknown, path: ValuePath): unknown {
    const choices = choicesOf(forms);
    names.set(idOf(path), choices);
    if (typeof value === "string") {
      const choice = inAnyCase(value, choices);
      if (choice !== undefined) return choice;
      const openForms = forms.filter((form) => choicesOf([form]).length === 0);
      if (allows(openForms, "string")) return value;
      const number = allows(forms, "number", "integer") ? parseNumber(value) : undefined;
      const truth = allows(forms, "boolean") ? TRUTH_WORDS.get(value.toLowerCase()) : undefined;
      return number ?? truth ?? value;
    }
    if (value === undefined || !allows(forms, "string")) return value;
    const fitsAsItIs =
      typeof value === "number" ? allows(forms, "number", "integer") : allows(forms, "boolean");
    return fitsAsItIs ? value : fitScalar(forms, origin.sourceText(path, value) ?? String(value), path);
  }

  return { fitted: fitAny(root, rootValue, basePath), namesAt: (path) => names.get(idOf(path)) ?? [] };
}
