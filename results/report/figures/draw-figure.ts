import { formatQuantity } from "../../format.js";
import { type Markup, markup } from "../../markup.js";
import type { Figure, TableFigure } from "../../record.js";
import { table } from "../page-parts.js";
import { binValues, drawHistogram } from "./histogram.js";
import { drawKeyboard } from "./keyboard.js";
import { drawPlot } from "./plot.js";
import { drawStateDiagram } from "./state-diagram.js";

export function drawFigure(figure: Figure, folderPath: string): Markup {
  const caption = "caption" in figure && figure.caption && markup`<figcaption>${figure.caption}</figcaption>`;
  return markup`<figure class="${figure.kind}-figure"><h3>${figure.title}</h3>${drawing(figure, folderPath)}${caption}</figure>`;
}

function drawing(figure: Figure, folderPath: string): Markup {
  switch (figure.kind) {
    case "plot":
      return drawPlot(figure, folderPath);
    case "histogram":
      return drawHistogram({ x: figure.x, ...binValues(figure.groups) });
    case "table":
      return drawTable(figure);
    case "states":
      return drawStateDiagram(figure.transitions);
    case "keyboard":
      return drawKeyboard(figure.keys);
  }
}

function drawTable({ columns, rows }: TableFigure): Markup {
  const cells = rows.map((row) =>
    row.map((value, column) =>
      value === null ? "–" : formatQuantity(value, columns[column]?.unit ?? "", 5),
    ),
  );
  const headings = columns.map((column) => column.label);
  return table("data", headings, cells);
}
