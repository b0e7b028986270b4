// How an instrument reads SCPI: headers, parameters and the errors that they can raise.

const FAULTS = {
  "data-type": [-104, "Data type error"],
  "missing-parameter": [-109, "Missing parameter"],
  "undefined-header": [-113, "Undefined header"],
  "init-ignored": [-213, "Init ignored"],
  conflict: [-221, "Settings conflict"],
  "out-of-range": [-222, "Data out of range"],
  "illegal-value": [-224, "Illegal parameter value"],
  stale: [-230, "Data corrupt or stale"],
  overflow: [-350, "Queue overflow"],
} as const;

/** Thrown by a command: the error is queued, and a query gets no reply. */
export class ScpiFault extends Error {
  readonly code: number;

  constructor(fault: keyof typeof FAULTS) {
    super(FAULTS[fault][1]);
    this.code = FAULTS[fault][0];
  }
}

/** `VOLTage` stands for VOLT or VOLTAGE, and nothing between. */
function keywordSource(keyword: string): string {
  return `(?:${keyword.replace(/[a-z]+/, "")}|${keyword})`.replaceAll("*", "\\*");
}

/**
 * Matches headers written from the root, such as `:SOUR2:VOLT?`, against a manual's notation:
 * `[SOURce#]:VOLTage:[LEVel]?`, where brackets mark an optional node and `#` a numeric suffix.
 */
export function headerPattern(notation: string): RegExp {
  const nodes = notation
    .replace(/\?$/, "")
    .split(":")
    .map((node) => {
      const source = `:${keywordSource(node.replace(/[[\]#]/g, ""))}${node.includes("#") ? "(\\d+)?" : ""}`;
      return node.startsWith("[") ? `(?:${source})?` : source;
    });
  return new RegExp(`^${nodes.join("")}${notation.endsWith("?") ? "\\?" : ""}$`, "i");
}

export function splitOutsideQuotes(text: string, separator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let quote: string | undefined;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === quote) quote = undefined;
    else if (quote) continue;
    else if (character === '"' || character === "'") quote = character;
    else if (character === separator) {
      parts.push(text.slice(start, index).trim());
      start = index + 1;
    }
  }
  return [...parts, text.slice(start).trim()];
}

/** The parameters of one command, by position from 0. */
export class ScpiParameters {
  constructor(
    private readonly values: readonly string[],
    /** The number after the keyword marked `#`, if one was given. */
    readonly suffix: number | undefined,
  ) {}

  get length(): number {
    return this.values.length;
  }

  /** Without its quotes. */
  text(index = 0): string {
    const value = this.values[index];
    if (!value) throw new ScpiFault("missing-parameter");
    return value.replace(/^(["'])(.*)\1$/, "$2");
  }

  number(index = 0, least = Number.NEGATIVE_INFINITY, most = Number.POSITIVE_INFINITY): number {
    const text = this.text(index);
    const value = /^[-+.\de]+$/i.test(text) ? Number(text) : Number.NaN;
    if (Number.isNaN(value)) throw new ScpiFault("data-type");
    if (value < least || value > most) throw new ScpiFault("out-of-range");
    return value;
  }

  boolean(index = 0): boolean {
    return ["ON", "1"].includes(this.choice(index, ["ON", "OFF", "1", "0"]));
  }

  /** Which of `keywords`, each in the form `IMMediate`, was given. */
  choice<Keyword extends string>(index: number, keywords: readonly Keyword[]): Keyword {
    const text = this.text(index).toUpperCase();
    const found = keywords.find((keyword) =>
      [keyword.toUpperCase(), keyword.replace(/[a-z]+/g, "")].includes(text),
    );
    if (found === undefined) throw new ScpiFault("illegal-value");
    return found;
  }
}

/** As instruments write it: `+1.23450000E-03`. */
export function scientific(value: number, decimals: number): string {
  const [mantissa, exponent = ""] = value.toExponential(decimals).split("e");
  return `${value < 0 ? "" : "+"}${mantissa}E${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
}

export function definiteBlock(payload: string, lengthDigits = 1): string {
  const length = String(payload.length).padStart(lengthDigits, "0");
  return `#${length.length}${length}${payload}`;
}
