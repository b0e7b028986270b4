// The tinySA's USB shell: it echoes a command, prints its output, and ends with a prompt.

import type { Framer } from "../transports/conversation.js";

const PROMPT = "ch> ";
const PREFIXES: Readonly<Record<string, number>> = { "": 1, m: 1e-3, u: 1e-6, µ: 1e-6, k: 1e3, M: 1e6 };

/** Gives the lines between the echo of `command` and the next prompt, passing over whatever came before. */
export function replyFramer(command: string): Framer<string[]> {
  const echo = `${command}\r\n`;
  return (unread) => {
    const echoAt = unread.indexOf(echo, 0, "latin1");
    const promptAt = echoAt < 0 ? -1 : unread.indexOf(PROMPT, echoAt, "latin1");
    if (promptAt < 0) return undefined;
    const lines = unread.toString("latin1", echoAt + echo.length, promptAt).split("\n");
    return { frame: lines.map((line) => line.trim()).filter(Boolean), length: promptAt + PROMPT.length };
  };
}

/** NaN unless it is one number. Firmware before v1.4-230 prints a leading 10 as ":". */
export function parseLevel(line: string): number {
  const text = line.replace(/^(-?):/, (_, sign) => `${sign}10`);
  return /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
}

/** Reads a setting as the shell prints it, with an SI prefix: `850.0kHz`, `120.5ms`. NaN for anything else. */
export function parseSetting(line: string, unit: string): number {
  const [, number, prefix = ""] = new RegExp(`^(-?[\\d.]+) ?([muµkM]?)${unit}$`).exec(line) ?? [];
  return Number(number) * (PREFIXES[prefix] ?? Number.NaN);
}
