import { createRequire } from "node:module";
import { type Markup, markup } from "../../markup.js";
import type { StateDiagramFigure } from "../../record.js";

type Transition = StateDiagramFigure["transitions"][number];

interface Point {
  readonly x: number;
  readonly y: number;
}

/** The layout fills in the centre, and an arrow's points. */
interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
  points: Point[];
  readonly transitions: Transition[];
}

const MARKS = { covered: "✓", missed: "✕", unreachable: "–" } as const;
const MEANINGS = { covered: "covered", missed: "missed", unreachable: "beyond this bench" } as const;
/** An arrow that stands for several transitions looks like the first of these among them. */
const PRECEDENCE = ["missed", "covered", "unreachable"] as const;
const CHARACTER_PIXELS = 6.8;
const LINE_PIXELS = 14;
const HEADING_PIXELS = 30;

/** Transitions between the same two states share an arrow. Those that stay in a state are listed inside it. */
export function drawStateDiagram(transitions: readonly Transition[]): Markup {
  if (transitions.length === 0) return markup`<p class="hint">No transitions.</p>`;
  const names = [...new Set(transitions.flatMap(({ from, to }) => [from, to]))];
  const between = (from: string, to: string): Transition[] =>
    transitions.filter((transition) => transition.from === from && transition.to === to);
  // Loaded only for the few reports that have a diagram.
  const dagre: typeof import("@dagrejs/dagre") = createRequire(import.meta.url)("@dagrejs/dagre");
  const graph = new dagre.graphlib.Graph();
  const page = { nodesep: 24, edgesep: 14, ranksep: 36, marginx: 8, marginy: 8, width: 0, height: 0 };
  graph.setGraph(page);

  const states = names.map((name, index) => {
    const box = boxFor(between(name, name));
    box.width = Math.max(box.width, name.length * 8.5) + 28;
    box.height += HEADING_PIXELS + (box.height > 0 ? 6 : 0);
    graph.setNode(`s${index}`, box);
    return { name, box };
  });
  const arrows: Box[] = [];
  for (const { from, to } of transitions) {
    const ends = [`s${names.indexOf(from)}`, `s${names.indexOf(to)}`] as const;
    if (from === to || graph.hasEdge(...ends)) continue;
    const arrow = Object.assign(boxFor(between(from, to)), { labelpos: "c" });
    graph.setEdge(...ends, arrow);
    arrows.push(arrow);
  }
  dagre.layout(graph);

  const tally = PRECEDENCE.map((coverage) => {
    const count = transitions.filter((transition) => transition.coverage === coverage).length;
    return markup`<span class="${coverage}">${MARKS[coverage]} ${count} ${MEANINGS[coverage]}</span>`;
  });
  const [width, height] = [Math.ceil(page.width), Math.ceil(page.height)];
  return markup`<svg class="states" width="${width}" viewBox="0 0 ${width} ${height}" role="img" aria-label="State diagram">
${[arrows.map(drawArrow), arrows.map(drawArrowLabel), states.map(drawState)]}</svg><p class="key">${tally}</p>`;
}

function boxFor(transitions: Transition[]): Box {
  const longest = Math.max(0, ...transitions.map(({ event }) => event.length + 2));
  const size = { width: longest * CHARACTER_PIXELS + 4, height: transitions.length * LINE_PIXELS };
  return { x: 0, y: 0, ...size, points: [], transitions };
}

function drawState({ name, box }: { name: string; box: Box }): Markup {
  return markup`<g class="state">${outline(box)}<text class="name" x="${box.x}" y="${box.y - box.height / 2 + 20}">${name}</text>
${eventLines(box, HEADING_PIXELS)}</g>`;
}

function drawArrowLabel(box: Box): Markup {
  return markup`<g class="events">${outline(box)}${eventLines(box, 0)}</g>`;
}

function outline({ x, y, width, height }: Box): Markup {
  return markup`<rect x="${x - width / 2}" y="${y - height / 2}" width="${width}" height="${height}" rx="7"/>`;
}

function eventLines({ x, y, height, transitions }: Box, offset: number): Markup[] {
  return transitions.map(({ event, coverage }, line) => {
    const baseline = y - height / 2 + offset + line * LINE_PIXELS + 11;
    return markup`<text class="${coverage}" x="${x}" y="${baseline}">${MARKS[coverage]} ${event}</text>`;
  });
}

function drawArrow({ points, transitions }: Box): Markup {
  const coverage = PRECEDENCE.find((kind) => transitions.some((transition) => transition.coverage === kind));
  const [before = { x: 0, y: 0 }, tip = before] = points.slice(-2);
  const degrees = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  return markup`<g class="arrow ${coverage}"><path class="shaft" d="${roundedPath(points)}"/>
<path class="head" d="M0 0l-9 4v-8z" transform="translate(${pair(tip)}) rotate(${degrees.toFixed(1)})"/></g>`;
}

/** Rounds only the corners, so that the line still passes under its label. */
function roundedPath(points: readonly Point[]): string {
  const pieces = points.map((point, index) => {
    const [previous, next] = [points[index - 1], points[index + 1]];
    if (!previous) return `M${pair(point)}`;
    return next
      ? `L${pair(near(point, previous))}Q${pair(point)} ${pair(near(point, next))}`
      : `L${pair(point)}`;
  });
  return pieces.join("");
}

function near(corner: Point, other: Point): Point {
  const fraction = Math.min(0.5, 24 / Math.hypot(other.x - corner.x, other.y - corner.y));
  return { x: corner.x + (other.x - corner.x) * fraction, y: corner.y + (other.y - corner.y) * fraction };
}

function pair({ x, y }: Point): string {
  return `${x.toFixed(1)} ${y.toFixed(1)}`;
}
