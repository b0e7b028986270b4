/** A space stands for any run of white space. */
export const DELIMITERS = ["\t", ";", ",", "|", " "] as const;
export type Delimiter = (typeof DELIMITERS)[number];

export interface Row {
  readonly cells: string[];
  /** Where the next row starts. */
  readonly end: number;
  /** A quotation mark was opened and never closed. */
  readonly unclosed: boolean;
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/** Splits the row that begins at `start`. A quoted cell may hold delimiters and line breaks (RFC 4180). */
export function splitRow(text: string, delimiter: Delimiter, start = 0): Row {
  const separators = delimiter === " " ? " \t\n" : `${delimiter}\n`;
  const cells: string[] = [];
  let unclosed = false;
  let at = start;
  for (;;) {
    while (text[at] === " " || (text[at] === "\t" && delimiter !== "\t")) at++;
    if (delimiter === " " && (at >= text.length || text[at] === "\n")) break;

    let inQuotes = "";
    if (text[at] === '"') {
      const closing = closingQuote(text, at);
      if (closing < 0) unclosed = true;
      else {
        inQuotes = text.slice(at + 1, closing).replaceAll('""', '"');
        at = closing + 1;
      }
    }
    const from = at;
    while (at < text.length && !separators.includes(text.charAt(at))) at++;
    cells.push((inQuotes + text.slice(from, at)).trim());
    if (at >= text.length || text[at] === "\n") break;
    at++;
  }
  return { cells, end: at + 1, unclosed };
}
