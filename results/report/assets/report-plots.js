// Draws each .plot of a report with uPlot, from the data that figures/plot.ts left in its attributes.
const COLOURS = ["#1f5fa8", "#c2570c", "#2b7a4b", "#7b4ba3", "#57606a", "#a3316f"];
const DASHES = [[], [7, 3], [2, 3], [9, 3, 2, 3]];
const SPAN_FILLS = ["#1f5fa818", "#c2570c18", "#2b7a4b1c", "#7b4ba31c", "#57606a18", "#c9a20022"];
const LIMIT_COLOUR = "#b3202c";
const INK = "#1c2330";
const HEIGHT = 320;
const PRINT_WIDTH = 700;
/** Three plots fit on a page. */
const PRINT_HEIGHT = 245;
/** Above this, dots would hide the line. */
const MOST_DOTTED_POINTS = 60;

function decode(base64) {
  return new Float64Array(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)).buffer);
}

/** uPlot wants one ascending x for all series. It joins a line across undefined, and breaks it at null. */
function align(seriesPairs, logarithmic) {
  const points = [];
  for (const [series, pairs] of seriesPairs.entries()) {
    for (let index = 0; index < pairs.length; index += 2) {
      const [x, y] = [pairs[index], pairs[index + 1]];
      const drawable = Number.isFinite(y) && (y > 0 || !logarithmic);
      if (Number.isFinite(x)) points.push({ series, x, y: drawable ? y : null });
    }
  }
  points.sort((a, b) => a.x - b.x);
  const xs = [];
  const columns = seriesPairs.map(() => []);
  for (const { series, x, y } of points) {
    if (xs.at(-1) !== x || columns[series][xs.length - 1] !== undefined) xs.push(x);
    columns[series][xs.length - 1] = y;
  }
  return [xs, ...columns.map((column) => Array.from(xs, (_, index) => column[index]))];
}

/** Wide enough for the limits and markers in view, as well as the points. */
function rangeOfY(plot, chart, least, most) {
  // The x scale is not stored until y has its range, but the x series already has the new one.
  const { min, max } = chart.series[0];
  const inView = ({ x, from = x ?? -Infinity, to = x ?? Infinity }) => from <= max && to >= min;
  const marks = [...plot.limitLines, ...plot.markers].filter(inView).map((mark) => mark.y);
  const levels = [least, most, ...marks].filter((y) => Number.isFinite(y) && (y > 0 || !plot.decadeLabels));
  if (levels.length === 0) return [1, 10];
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  if (plot.decadeLabels) return [10 ** Math.floor(Math.log10(low)), 10 ** Math.ceil(Math.log10(high * 1.5))];
  const margin = (high - low || Math.abs(high) || 1) * 0.06;
  return [low - margin, high + 2 * margin];
}

/** Runs `draw` in CSS pixels, clipped to the plotting area, whose top left is the origin. */
function overlay(chart, draw) {
  const { ctx, bbox } = chart;
  const area = { width: bbox.width / uPlot.pxRatio, height: bbox.height / uPlot.pxRatio };
  ctx.save();
  ctx.translate(bbox.left, bbox.top);
  ctx.scale(uPlot.pxRatio, uPlot.pxRatio);
  ctx.beginPath();
  ctx.rect(0, 0, area.width, area.height);
  ctx.clip();
  Object.assign(ctx, { font: "12px system-ui, sans-serif", textAlign: "left", textBaseline: "alphabetic" });
  const clamp = (x) => Math.min(area.width, Math.max(0, x));
  const xOf = (x) => chart.valToPos(x, "x");
  const yOf = (y) => chart.valToPos(y, "y");
  const extent = ({ from, to }) => [
    from === undefined ? 0 : clamp(xOf(from)),
    to === undefined ? area.width : clamp(xOf(to)),
  ];
  draw(ctx, { ...area, xOf, yOf, extent });
  ctx.restore();
}

function drawSpans({ spans }, ctx, { height, extent }) {
  const labels = [...new Set(spans.map((span) => span.label))];
  for (const span of spans) {
    const [left, right] = extent(span);
    if (right <= left) continue;
    ctx.fillStyle = SPAN_FILLS[labels.indexOf(span.label) % SPAN_FILLS.length];
    ctx.fillRect(left, 0, Math.max(1, right - left), height);
  }
}

function drawMarks({ spans, limitLines, markers }, ctx, { width, xOf, yOf, extent }) {
  const label = (text, x, y) => {
    const left = Math.max(2, Math.min(x, width - ctx.measureText(text).width - 4));
    Object.assign(ctx, { strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" });
    ctx.strokeText(text, left, y);
    ctx.fillText(text, left, y);
  };
  ctx.fillStyle = LIMIT_COLOUR;
  for (const line of limitLines) {
    const [left, right] = extent(line);
    if (right <= left) continue;
    Object.assign(ctx, { strokeStyle: LIMIT_COLOUR, lineWidth: 1.5 });
    ctx.setLineDash([6, 4]);
    ctx.stroke(new Path2D(`M${left} ${yOf(line.y)}H${right}`));
    ctx.setLineDash([]);
    label(line.label, right - ctx.measureText(line.label).width - 4, yOf(line.y) - 5);
  }
  ctx.fillStyle = INK;
  for (const span of spans) {
    const [left, right] = extent(span);
    if (ctx.measureText(span.label).width + 8 < right - left) label(span.label, left + 4, 14);
  }
  for (const marker of markers) {
    const [x, y] = [xOf(marker.x), yOf(marker.y)];
    if (x < 0 || x > width) continue;
    ctx.fill(new Path2D(`M${x} ${y - 5}l5 5l-5 5l-5 -5z`));
    label(marker.label, x + 8, y - 4);
  }
}

function seriesOptions({ name, style }, index, pointCount, value) {
  const colour = COLOURS[index % COLOURS.length];
  const few = pointCount <= MOST_DOTTED_POINTS;
  const paths = { line: uPlot.paths.linear(), steps: uPlot.paths.stepped({ align: 1 }), points: () => null };
  return {
    label: name,
    stroke: colour,
    width: few ? 2 : 1.25,
    dash: few ? DASHES[index % DASHES.length] : [],
    paths: paths[style],
    points: { show: style === "points" || few, size: style === "points" ? 8 : 4, fill: colour },
    value,
  };
}

function draw(element) {
  const plot = JSON.parse(element.dataset.plot);
  const seriesPairs = plot.series.map((_, index) => decode(element.dataset.points.split(" ")[index]));
  const shown = (axis, value, digits) => Number((value / axis.factor).toPrecision(digits));
  const titled = ({ label, unit }) => (unit ? `${label} (${unit})` : label);
  const reading = (axis, digits) => (_, value) =>
    typeof value === "number" ? `${shown(axis, value, digits)} ${axis.unit}` : "";
  const axisOptions = (axis) => ({
    label: titled(axis),
    stroke: INK,
    grid: { stroke: "#e4e7ec", width: 1 },
    values: (_, ticks) => ticks.map((tick) => shown(axis, tick, 12)),
  });
  const decadeLabel = (tick) => plot.decadeLabels[Number(Math.log10(tick).toFixed(6))] ?? "";
  const decades = plot.decadeLabels && {
    label: plot.y.label,
    values: (_, ticks) => ticks.map(decadeLabel),
    filter: (_, ticks) => ticks.map((tick) => (decadeLabel(tick) ? tick : null)),
  };
  const options = {
    width: element.clientWidth,
    height: HEIGHT,
    scales: {
      x: { time: false },
      y: { distr: decades ? 3 : 1, range: (chart, least, most) => rangeOfY(plot, chart, least, most) },
    },
    axes: [
      { ...axisOptions(plot.x), space: 70, size: 34 },
      { ...axisOptions(plot.y), size: 64, ...decades },
    ],
    series: [
      { label: plot.x.label, value: reading(plot.x, 8) },
      ...plot.series.map((series, index) =>
        seriesOptions(series, index, seriesPairs[index].length / 2, reading(plot.y, 5)),
      ),
    ],
    hooks: {
      drawClear: [(chart) => overlay(chart, (ctx, area) => drawSpans(plot, ctx, area))],
      draw: [
        (chart) => overlay(chart, (ctx, area) => drawMarks(plot, ctx, area)),
        ({ scales: { x } }) => {
          const range = `${shown(plot.x, x.min, 8)} to ${reading(plot.x, 8)(null, x.max)}`;
          element.setAttribute("aria-label", `${plot.y.label} against ${plot.x.label}, from ${range}`);
        },
      ],
    },
  };
  element.setAttribute("role", "img");
  const chart = new uPlot(options, align(seriesPairs, Boolean(decades)), element);
  const resize = (width, height = HEIGHT) => chart.setSize({ width, height });
  addEventListener("resize", () => resize(element.clientWidth));
  addEventListener("beforeprint", () => resize(PRINT_WIDTH, PRINT_HEIGHT));
  addEventListener("afterprint", () => resize(element.clientWidth));
}

for (const element of document.querySelectorAll(".plot")) draw(element);
