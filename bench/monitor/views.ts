import { printable } from "../../results/index.js";
import { colorsFor, printLines, tabulate } from "../cli/output.js";
import type { MonitorView, Notice, Reading } from "./events.js";

const HEADINGS = ["Device", "Battery", "Channel", "PN code", "Link", "Packets", "Corrupt"];
const ERASE_LINE_ABOVE = "\x1b[1A\r\x1b[2K";

type Output = NodeJS.WriteStream;

const battery = ({ batteryLevel }: Reading): string =>
  batteryLevel === null ? "unknown" : `${batteryLevel}/10`;
const link = ({ linkQualityPercent }: Reading): string =>
  linkQualityPercent === null ? "idle" : `${linkQualityPercent.toFixed(1)} %`;
const warnings = (reading: Reading): string => reading.warnings.join(", ").replaceAll("-", " ").toUpperCase();

export function jsonView(virtual: boolean): MonitorView {
  const print = (event: Notice | Reading): void =>
    printLines([JSON.stringify({ time: new Date().toISOString(), virtual, ...event })]);
  return { notice: print, readings: (readings) => readings.forEach(print) };
}

function stamped(text: string, virtual: boolean): string {
  return `${new Date().toTimeString().slice(0, 8)} ${virtual ? "[virtual] " : ""}${printable(text)}`;
}

/** For a pipe or a file: a line for everything. */
function logView(output: Output, virtual: boolean): MonitorView {
  const print = (text: string): void => void output.write(`${stamped(text, virtual)}\n`);
  return {
    notice: ({ event, message }) => print(event === "warning" ? `Warning: ${message}` : message),
    readings(readings) {
      for (const reading of readings) {
        const { device, channel, pnCode } = reading;
        const parts = [
          `battery ${battery(reading)}`,
          `channel ${channel}`,
          `PN code ${pnCode}`,
          `link ${link(reading)}`,
        ];
        print(`${device}: ${[...parts, warnings(reading)].filter(Boolean).join(", ")}`);
      }
    },
  };
}

/** For a terminal: a table that is redrawn in place, under the notices so far. */
function liveView(output: Output, virtual: boolean): MonitorView {
  const colors = colorsFor(output);
  let table: string[] = [];
  let drawnLines = 0;
  function draw(above = ""): void {
    // A line that wrapped could not be erased.
    const lines = table.map((line) => `${line.slice(0, (output.columns || 80) - 1)}\n`);
    output.write(ERASE_LINE_ABOVE.repeat(drawnLines) + above + lines.join(""));
    drawnLines = lines.length;
  }
  return {
    notice({ event, message }) {
      if (event === "detached") table = [];
      const line = stamped(message, virtual);
      draw(`${event === "warning" ? colors.yellow(line) : line}\n`);
    },
    readings(readings) {
      const rows = readings.map((reading) => {
        const { device, channel, pnCode, packets, corruptPackets } = reading;
        return [
          device,
          battery(reading),
          channel,
          pnCode,
          link(reading),
          packets,
          corruptPackets,
          warnings(reading),
        ].map(String);
      });
      table = [
        "",
        ...tabulate([HEADINGS, ...rows]),
        ...(virtual ? ["VIRTUAL KIT: these figures are simulated."] : []),
      ];
      draw();
    },
  };
}

export function textView(output: Output, virtual: boolean): MonitorView {
  return (output.isTTY && process.env.TERM !== "dumb" ? liveView : logView)(output, virtual);
}
