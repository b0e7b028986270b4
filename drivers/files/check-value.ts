import * as z from "zod";
import type { InputError } from "../errors.js";
import { didYouMean } from "../nearest.js";
import { fitValue, type Origin, type ValuePath } from "./fit-value.js";
import { quoted } from "./problems.js";

export type { ValuePath };

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: 'a set of "name: value" entries',
  record: 'a set of "name: value" entries',
};

/** Validates a value from a hand-written file, and words its first fault for the person who wrote it. */
export function checkValue<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  basePath: ValuePath,
  origin: Origin,
): z.output<Schema> {
  const shape = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  const { fitted, namesAt } = fitValue(shape, value, basePath, origin);
  const result = schema.safeParse(fitted, { error: plainWords, reportInput: true });
  if (result.success) return result.data;
  throw explain(result.error.issues, basePath, namesAt, origin);
}

function explain(
  issues: readonly Issue[],
  basePath: ValuePath,
  namesAt: (path: ValuePath) => readonly string[],
  origin: Origin,
): InputError {
  // A misspelt key also makes the right one go missing, and the misspelling is the cause.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const path = [...basePath, ...(issue?.path ?? [])];
  const subject = path.length > 0 ? path.map(String).join(".") : "the file";

  if (issue?.code === "unrecognized_keys") {
    const [key = ""] = issue.keys;
    // In braces, YAML reads "max: 0,5" as "max: 0" and a key "5".
    const advice =
      /^\d/.test(key) && issue.input?.[key] === null
        ? "Inside braces, write a number with a decimal point."
        : didYouMean(key, namesAt(path));
    return origin.fail([...path, key], `unknown key ${quoted(key)} in ${subject}. ${advice}`);
  }
  if (issue?.code === "invalid_union" && issue.message.startsWith(NO_FORM_FITS)) {
    const [closest] = issue.errors
      .filter((branch) => !branch.some(isWrongKind))
      .sort((a, b) => a.length - b.length);
    if (closest) return explain(closest, path, namesAt, origin);
    if (issue.errors.length === 0) {
      return origin.fail(path, `${subject} must be one of: ${namesAt(path).join(", ")}.`);
    }
  }
  const message = (issue?.code === "invalid_key" ? issue.issues[0] : issue)?.message ?? "is not valid";
  const joint = /^(is|must|needs|has|cannot) /.test(message) ? " " : ": ";
  return origin.fail(path, `${subject}${joint}${message}${/[.?]$/.test(message) ? "" : "."}`);
}

const NO_FORM_FITS = "must be ";

function isWrongKind(issue: Issue): boolean {
  return issue.path.length === 0 && (issue.code === "invalid_type" || issue.code === "invalid_value");
}

function kindsWanted(issue: Issue): string[] {
  if (issue.code === "invalid_value") return issue.values.map((value) => quoted(String(value)));
  return issue.code === "invalid_type" ? [TYPE_NAMES[issue.expected] ?? issue.expected] : [];
}

function described(value: unknown): string {
  if (value === null) return "empty";
  if (typeof value === "object") return Array.isArray(value) ? "a list" : "a set of entries";
  return typeof value === "string" ? quoted(value) : String(value);
}

function bound(origin: string, relation: string, limit: number | bigint, input: unknown): string {
  if (origin === "string") return `must have ${relation} ${limit} character${limit === 1 ? "" : "s"}`;
  if (origin === "array") return `must have ${relation} ${limit} item${limit === 1 ? "" : "s"}`;
  return `must be ${relation} ${limit}, but is ${described(input)}`;
}

/** Used only where the schema has no message of its own. */
function plainWords(issue: z.core.$ZodRawIssue): string | undefined {
  const { input } = issue;
  if (input === undefined && issue.code !== "custom") return "is missing";
  switch (issue.code) {
    case "invalid_type":
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}, but is ${described(input)}`;
    case "invalid_value":
      return `cannot be ${described(input)}. ${didYouMean(String(input), issue.values.map(String))}`;
    case "invalid_union": {
      const kinds = new Set(issue.errors.flat().filter(isWrongKind).flatMap(kindsWanted));
      return `${NO_FORM_FITS}${[...kinds].join(" or ") || "in another form"}, but is ${described(input)}`;
    }
    case "too_small":
      return bound(issue.origin, issue.inclusive ? "at least" : "more than", issue.minimum, input);
    case "too_big":
      return bound(issue.origin, issue.inclusive ? "at most" : "less than", issue.maximum, input);
    case "invalid_format":
      return `must have the form ${issue.pattern ?? issue.format}, but is ${described(input)}`;
    default:
      return undefined;
  }
}
