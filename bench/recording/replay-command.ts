import { printable } from "../../results/index.js";
import { EXIT } from "../cli/exit-status.js";
import { printJson, printLines, tabulate } from "../cli/output.js";
import type { Divergence } from "./call-matcher.js";
import { type NamedCode, type Replay, replay } from "./replay.js";
import { fromHex } from "./tape.js";

const SHOWN_BYTES = 64;

function describeCall(call: Divergence["actual"], otherwise: string): string {
  if (!call) return otherwise;
  if (call.op !== "write" && call.op !== "set feature") return `${call.op} ${call.sent}`;
  const bytes = fromHex(call.sent);
  const shown = Buffer.from(bytes.subarray(0, SHOWN_BYTES));
  const text = shown.toString("latin1");
  const asText = /^[ -~\r\n]+$/.test(text) ? `  ${JSON.stringify(text)}` : "";
  const more = bytes.length > SHOWN_BYTES ? ` ... (${bytes.length} bytes)` : "";
  return `${call.op} ${shown.toString("hex").replace(/..\B/g, "$& ")}${more}${asText}`;
}

function findings(result: Replay): string[] {
  const { divergence, differences, scenario } = result;
  const rows = differences.map(({ what, recorded, replayed }) => [`  ${what}`, recorded, replayed]);
  const table = rows.length > 0 ? tabulate([["", "recorded", "replayed"], ...rows]) : [];
  if (divergence) {
    return [
      `DIVERGES at ${divergence.atSeconds.toFixed(3)} s, on ${divergence.instrument}:`,
      `  expected  ${describeCall(divergence.expected, "nothing more")}`,
      `  sent      ${describeCall(divergence.actual, "nothing")}`,
      ...table,
    ];
  }
  if (!result.complete) {
    const seconds = result.replayedSeconds.toFixed(3);
    return [
      `INCOMPLETE: the recording stops at ${seconds} s, before the run ended. Until then the same bytes were sent.`,
    ];
  }
  if (differences.length > 0)
    return ["DIFFERS: the same bytes were sent, but the results are not the same.", ...table];
  const { measurementsCompared: count, recordedOutcome } = result;
  const same = `${count} measurement${count === 1 ? "" : "s"} and verdict (${recordedOutcome})`;
  return [`AGREES: ${scenario} sent the same bytes, and gave the same ${same}.`];
}

/** Gives the exit status: 0 if the replay agrees, whatever the verdict was, and 1 if not. */
export async function replayCommand(folder: string, flags: NamedCode & { json?: boolean }): Promise<number> {
  const result = await replay(folder, flags);
  const lines = findings(result);
  if (result.scenarioChanged) lines.push("The scenario file has changed since the recording.");
  if (!result.sameTiming)
    lines.push("The code waits differently now, so values may differ by their uncertainty.");
  if (flags.json) printJson(result);
  else
    printLines([...lines, "This was a replay: no unit was tested, and no record was stored."].map(printable));
  return result.agrees ? EXIT.pass : EXIT.fail;
}
