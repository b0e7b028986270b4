import { InvalidArgumentError } from "commander";

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that takes NAME=VALUE, any number of times. */
export function collectPairs(
  pair: string,
  earlier: Readonly<Record<string, string>> = {},
): Record<string, string> {
  const equals = pair.indexOf("=");
  if (equals < 1) throw new InvalidArgumentError("Expected NAME=VALUE.");
  return { ...earlier, [pair.slice(0, equals)]: pair.slice(equals + 1) };
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}

export function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? "s" : ""}:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}
