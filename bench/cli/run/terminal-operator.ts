import { InstrumentError } from "../../../drivers/errors.js";
import { Turns } from "../../../drivers/time/turns.js";
import { printable } from "../../../results/index.js";
import type { Operator } from "../../fixtures/operator.js";
import { tell } from "../output.js";
import { statusLine } from "./status-line.js";

const turns = new Turns();

async function readLine(question: string, withdrawn: AbortSignal): Promise<string> {
  const { createInterface } = await import("node:readline/promises");
  // With line editing left to the terminal, Ctrl-C stays a signal.
  const lines = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  const endOfInput = new Promise<never>((_, reject) => {
    const problem = "expected an answer, but the terminal's input ended";
    const advice = "Answer each prompt, then press Enter.";
    lines.once("close", () =>
      reject(
        new InstrumentError({ code: "instrument.disconnected", instrument: "operator", problem, advice }),
      ),
    );
  });
  try {
    return await Promise.race([lines.question(question, { signal: withdrawn }), endOfInput]);
  } finally {
    lines.close();
  }
}

/** Enter alone confirms an instruction, but never picks among choices: the unit under test can type Enter too. */
export const terminalOperator: Operator = {
  ask: ({ message, choices }, withdrawn) =>
    turns.take(() =>
      statusLine.hiddenDuring(async () => {
        const hint = choices ? ` [${choices.length === 1 ? "Enter" : choices.join("/")}]` : "";
        for (;;) {
          const answer = await readLine(`${printable(message + hint)} `, withdrawn);
          if (!choices) return answer;
          const typed = answer.trim().toLowerCase();
          const matches = choices.filter(
            (choice) => choices.length === 1 || (typed && choice.toLowerCase().startsWith(typed)),
          );
          const choice =
            matches.length === 1 ? matches[0] : matches.find((match) => match.toLowerCase() === typed);
          if (choice !== undefined) return choice;
          tell(`Answer with one of: ${choices.join(", ")}.`);
        }
      }),
    ),
};
