// No Node.js imports: a browser can use this too. Its classes are styled by assets/report-figures.css.
import { type Markup, markup } from "../../markup.js";
import type { KeyboardFigure } from "../../record.js";
import { HOT_KEYS, type KeyPlace, LAYOUT_WIDTH, legendOf, standardPlaces } from "./key-layout.js";

type Key = KeyboardFigure["keys"][number];
type PlacedKey = Key & KeyPlace;

const KEY_PIXELS = 40;
const GAP_PIXELS = 3;
/** Of an 11 pixel legend. */
const CHARACTER_PIXELS = 6.2;
const MATRIX_KEY_WIDTH = 1.3;
const MATRIX_MARGIN = 0.6;

/** As a full-size keyboard if most names are known, else as the matrix. Bad keys are crossed and listed. */
export function drawKeyboard(keys: readonly Key[]): Markup {
  const places = standardPlaces();
  const known = new Set(keys.map((key) => key.name).filter((name) => places.has(name)));
  const asMatrix = 2 * known.size <= keys.length;
  const placed = asMatrix ? placeInMatrix(keys) : placeInLayout(keys, places);
  const width = pixels(Math.max(1, ...placed.map((key) => key.x + key.width)));
  const height = pixels(Math.max(1, ...placed.map((key) => key.y + key.height)));
  const bad = keys.filter((key) => key.fault !== undefined);
  const summary = `${keys.length} keys, ${bad.length === 0 ? "none" : bad.length} marked bad`;
  const faults = bad.map((key) => markup`<li><b>${key.name}</b> (${crossing(key)}): ${key.fault}</li>`);
  return markup`<svg class="keyboard" width="${width}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${summary}">
${asMatrix && matrixHeadings(placed)}${placed.map(drawKey)}</svg>
<p class="hint">${summary}.</p>${bad.length > 0 && markup`<ul class="bad-keys">${faults}</ul>`}`;
}

/** Takes from `places`, so that a second key of the same name joins the hot keys instead of hiding the first. */
function placeInLayout(keys: readonly Key[], places: Map<string, KeyPlace>): PlacedKey[] {
  const standard: PlacedKey[] = [];
  const others: Key[] = [];
  for (const key of keys) {
    const place = places.get(key.name);
    if (place) standard.push({ ...key, ...place });
    else others.push(key);
    places.delete(key.name);
  }
  others.sort((a, b) => HOT_KEYS.indexOf(a.name) - HOT_KEYS.indexOf(b.name));
  const perRow = HOT_KEYS.length;
  const width = LAYOUT_WIDTH / perRow;
  const top = others.length === 0 ? 0 : Math.ceil(others.length / perRow) + 0.25;
  return [
    ...others.map((key, at) => ({
      ...key,
      x: (at % perRow) * width,
      y: Math.floor(at / perRow),
      width,
      height: 1,
    })),
    ...standard.map((key) => ({ ...key, y: key.y + top })),
  ];
}

function placeInMatrix(keys: readonly Key[]): PlacedKey[] {
  return keys.map((key) => ({
    ...key,
    x: MATRIX_MARGIN + key.column * MATRIX_KEY_WIDTH,
    y: MATRIX_MARGIN + key.row,
    width: MATRIX_KEY_WIDTH,
    height: 1,
  }));
}

function matrixHeadings(keys: readonly PlacedKey[]): Markup[] {
  const headings = new Map<string, readonly [x: number, y: number]>();
  for (const { column, row, x, y, width } of keys) {
    headings.set(`c${column}`, [x + width / 2, MATRIX_MARGIN / 2]);
    headings.set(`r${row}`, [MATRIX_MARGIN / 2, y + 0.5]);
  }
  return [...headings].map(
    ([text, [x, y]]) => markup`<text class="heading" x="${pixels(x)}" y="${pixels(y) + 4}">${text}</text>`,
  );
}

function drawKey(key: PlacedKey): Markup {
  const [width, height] = [pixels(key.width) - GAP_PIXELS, pixels(key.height) - GAP_PIXELS];
  const lines = legendOf(key.name);
  const legend = lines.map((line, index) => {
    const y = height / 2 + 4 + 12 * (index - (lines.length - 1) / 2);
    const room = width - 5;
    const squeeze =
      line.length * CHARACTER_PIXELS > room && markup` textLength="${room}" lengthAdjust="spacingAndGlyphs"`;
    return markup`<text x="${width / 2}" y="${y}"${squeeze}>${line}</text>`;
  });
  const bad = key.fault !== undefined;
  return markup`<g class="${bad ? "keycap bad" : "keycap"}" transform="translate(${pixels(key.x) + 1} ${pixels(key.y) + 1})">
<title>${key.name} (${crossing(key)})${bad && `: ${key.fault}`}</title><rect width="${width}" height="${height}" rx="5"/>
${bad && markup`<path d="M4 4l7 7m0-7l-7 7"/>`}${legend}</g>`;
}

function crossing({ column, row }: Key): string {
  return `column ${column}, row ${row}`;
}

function pixels(keyWidths: number): number {
  return Math.round(keyWidths * KEY_PIXELS);
}
