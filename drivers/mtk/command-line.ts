import { codeOf } from "../errors.js";
import type { Clock } from "../time/clock.js";
import type { Checkpoint } from "../time/interruptions.js";
import { type Conversation, lineFramer, quoteBytes } from "../transports/conversation.js";
import { countOf, endingOf, type Reply, textsOf } from "./protocol.js";

/** No such command: the tester answers CE and changes nothing. */
const PROBE = "ZZ";
const HARMLESS_SETTING = "TT 0";
const PROBE_INTERVAL_MS = 300;
// Long enough for a tester that restarts when its port is opened.
const HANDSHAKE_MS = 4000;
const SETTING_MS = 1000;
const SILENCE_AFTER_COUNT_MS = 500;
const PROBES_ANSWERED_OK = 3;
const MOST_REPLY_LINES = 1000;

/** Pairs each command with its own reply. Replies carry no tag, so after any doubt it gets back in step. */
export class CommandLine {
  /** A command that changes nothing, and that this tester answers. */
  probeCommand = PROBE;
  private inStep = false;
  private busyUntilMs = Number.NEGATIVE_INFINITY;
  private texts: string[] = [];

  constructor(
    private readonly conversation: Conversation,
    private readonly clock: Clock,
  ) {}

  /** The first `prepare`. Only if that gets no answer is the tester tried for one that ignores unknown commands. */
  async connect(checkpoint: Checkpoint): Promise<void> {
    try {
      await this.prepare(checkpoint);
    } catch (error) {
      if (codeOf(error) !== "instrument.timeout") throw error;
      if (!(await this.isAnswered(HARMLESS_SETTING, checkpoint))) throw error;
      // An answer now would mean that it had only been slow to start.
      if (!(await this.isAnswered(PROBE, checkpoint))) this.probeCommand = HARMLESS_SETTING;
      await this.prepare(checkpoint);
    }
  }

  private async isAnswered(command: string, checkpoint: Checkpoint): Promise<boolean> {
    await this.send(command, checkpoint);
    const lines = await this.readUntil("OK", this.clock.nowMs() + PROBE_INTERVAL_MS, checkpoint);
    return lines.some(endingOf);
  }

  /** True if the line had to be brought back in step, in which case the tester may have restarted. */
  async prepare(checkpoint: Checkpoint): Promise<boolean> {
    checkpoint();
    // Only a tester that has restarted, or that still owed a reply, speaks unasked.
    const unasked = this.texts.length > 0 || this.conversation.hasUnread(/[^\s>]/);
    if (this.inStep && !unasked) return false;
    this.inStep = false;
    this.texts = [];
    this.conversation.discard();
    await this.probe(Math.max(this.busyUntilMs, this.clock.nowMs() + HANDSHAKE_MS), checkpoint);
    await this.skipProbeAnswers(checkpoint);
    this.inStep = true;
    return true;
  }

  async ask(command: string, timeoutMs: number, checkpoint: Checkpoint): Promise<Reply> {
    checkpoint();
    this.inStep = false;
    const deadlineMs = this.clock.nowMs() + timeoutMs;
    this.busyUntilMs = deadlineMs;
    await this.send(command, checkpoint);
    const reply = await this.readReply(command, deadlineMs, checkpoint);
    if (!reply) throw this.timeout(`a reply to ${quoteBytes(command)} within ${timeoutMs} ms`);
    this.busyUntilMs = Number.NEGATIVE_INFINITY;
    this.inStep = true;
    return reply;
  }

  private async readReply(
    command: string,
    deadlineMs: number,
    checkpoint: Checkpoint,
  ): Promise<Reply | undefined> {
    const lines: string[] = [];
    let counted = false;
    while (lines.length < MOST_REPLY_LINES) {
      const silenceEndsMs = counted ? this.clock.nowMs() + SILENCE_AFTER_COUNT_MS : deadlineMs;
      const text = await this.nextText(Math.min(deadlineMs, silenceEndsMs), checkpoint);
      if (text === undefined) break;
      if (text.toUpperCase() === command.trim().toUpperCase()) continue;
      lines.push(text);
      const ending = endingOf(text);
      if (ending) return { lines, ending };
      counted ||= countOf(text) !== undefined;
    }
    if (!counted) return undefined;
    // Silence may also be a tester at work on its next channel, or a dead one: it is done once it answers again.
    const rest = await this.probe(Math.max(deadlineMs, this.clock.nowMs() + SETTING_MS), checkpoint);
    await this.skipProbeAnswers(checkpoint);
    return { lines: [...lines, ...rest], ending: undefined };
  }

  /** Repeats the probe, which a busy tester does not hear, and gives the lines that came before its answer. */
  private async probe(deadlineMs: number, checkpoint: Checkpoint): Promise<string[]> {
    const startedAtMs = this.clock.nowMs();
    const earlier: string[] = [];
    let answeredOk = 0;
    while (this.clock.nowMs() < deadlineMs && earlier.length < MOST_REPLY_LINES) {
      await this.send(this.probeCommand, checkpoint);
      const lines = await this.readUntil("CE", this.clock.nowMs() + PROBE_INTERVAL_MS, checkpoint);
      earlier.push(...lines.filter((text) => text !== this.probeCommand && !endingOf(text)));
      const ending = endingOf(lines.at(-1) ?? "");
      // The guide does not say what causes CE, so allow for a tester that says OK to anything.
      answeredOk = ending === "OK" ? answeredOk + 1 : 0;
      if (ending === "CE" || answeredOk === PROBES_ANSWERED_OK) return earlier;
    }
    const waitedMs = Math.round(this.clock.nowMs() - startedAtMs);
    throw this.timeout(`OK or CE from the tester within ${waitedMs} ms`, earlier.at(-1));
  }

  /** Replies come in order, so no probe is left unanswered once a later command has its OK. */
  private async skipProbeAnswers(checkpoint: Checkpoint): Promise<void> {
    await this.send(HARMLESS_SETTING, checkpoint);
    const lines = await this.readUntil("OK", this.clock.nowMs() + SETTING_MS, checkpoint);
    if (endingOf(lines.at(-1) ?? "") === "OK") return;
    throw this.timeout(`OK in reply to "${HARMLESS_SETTING}" within ${SETTING_MS} ms`, lines.at(-1));
  }

  private async readUntil(
    ending: "OK" | "CE",
    deadlineMs: number,
    checkpoint: Checkpoint,
  ): Promise<string[]> {
    const lines: string[] = [];
    while (lines.length < MOST_REPLY_LINES) {
      const text = await this.nextText(deadlineMs, checkpoint);
      if (text === undefined) break;
      lines.push(text);
      if (endingOf(text) === ending) break;
    }
    return lines;
  }

  private async nextText(deadlineMs: number, checkpoint: Checkpoint): Promise<string | undefined> {
    while (this.texts.length === 0) {
      checkpoint();
      const remainingMs = deadlineMs - this.clock.nowMs();
      // Lines that have already arrived still count after the deadline, but nothing more is waited for.
      if (remainingMs <= 0 && !this.conversation.hasUnread(/\n/)) return undefined;
      const line = await this.conversation.tryRead(lineFramer, remainingMs);
      if (line === undefined) return undefined;
      this.texts = textsOf(line);
    }
    return this.texts.shift();
  }

  private async send(command: string, checkpoint: Checkpoint): Promise<void> {
    checkpoint();
    await this.conversation.send(`${command}\r`);
  }

  private timeout(expected: string, lastLine?: string): Error {
    const got = lastLine === undefined ? "none" : quoteBytes(lastLine);
    return this.conversation.error("instrument.timeout", `expected ${expected}, got ${got}`);
  }
}
