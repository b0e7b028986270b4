import { messageOf } from "../../../drivers/errors.js";
import { RealClock } from "../../../drivers/time/real-clock.js";
import { EXIT, statusOfError } from "../../cli/exit-status.js";
import type { Wiring } from "../../config/bench-config.js";
import type { Bench } from "../../fixtures/bench.js";
import { NO_OPERATOR } from "../../fixtures/operator.js";
import { HandsOn } from "../hands-on.js";
import { COMMAND_NAMES, completeLine, type Desk, helpLines, pick, runCommandLine } from "./commands.js";
import { LineInput, type Terminal } from "./line-input.js";
import { showUsb } from "./usb-view.js";

// Long enough for a command's reports to come in before the next command.
const SETTLE_MS = 100;
const TICK_MS = 100;
// After the computer has slept, a virtual bench does not simulate the whole night.
const LONGEST_TICK_MS = 5000;

/** Reads commands and performs them, until told to stop. However it ends, it ends in safe state. */
export class BenchConsole {
  private readonly hands: HandsOn;
  private readonly desk: Desk;
  private readonly lines: LineInput;
  private readonly wall = new RealClock();
  private status: number = EXIT.pass;
  private stopped = false;

  constructor(
    private readonly bench: Bench,
    wiring: Wiring,
    private readonly terminal: Terminal & { readonly errors: NodeJS.WritableStream; onCtrlC(): void },
  ) {
    this.hands = new HandsOn(bench, wiring);
    this.desk = {
      hands: this.hands,
      device: bench.config.device,
      say: (line) => this.say(line),
      makeSafe: () => this.makeSafe(),
    };
    this.lines = new LineInput(terminal, (line) => completeLine(this.desk, line), terminal.onCtrlC);
  }

  /** Gives the exit status. */
  async run(): Promise<number> {
    const { bench, hands, lines } = this;
    bench.warnings$.subscribe(({ message }) => this.tell(`Warning: ${message}`));
    hands.fixture.faults$.subscribe((fault) => this.halt(fault));
    try {
      const failures = await hands.connect((instruction) => this.instruct(instruction));
      for (const failure of failures) this.fail(failure);
      const usb = hands.fixture.capability("bridge.usb");
      const reports =
        usb && showUsb(usb, bench.config.device, bench.clock, (line, atMs) => this.say(line, atMs));
      const kind = bench.config.virtual ? "a VIRTUAL bench" : "a physical bench";
      this.tell(`${bench.config.name}: ${kind}.${lines.interactive ? ' "help" lists the commands.' : ""}`);
      while (!this.stopped) {
        const line = await this.nextLine();
        if (line === undefined || this.stopped) break;
        await this.perform(line).catch((error) => this.stopped || this.fail(error));
      }
      reports?.unsubscribe();
    } finally {
      lines.close();
      await this.makeSafe();
      for (const failure of await bench.close()) this.tell(messageOf(failure));
    }
    return this.status;
  }

  /** Ends the command in progress too. */
  abort(): void {
    this.stopped = true;
    this.hands.access.scope.end();
    this.lines.close();
  }

  halt(error: unknown): void {
    this.tell(messageOf(error));
    this.status = EXIT.benchError;
    this.abort();
  }

  private async perform(line: string): Promise<void> {
    const [word, ...words] = line.split(/\s+/).filter(Boolean);
    if (word === undefined || word.startsWith("#")) return;
    const name = pick(word, COMMAND_NAMES, "command");
    if (name === "exit" || name === "quit") return this.abort();
    if (name === "help") {
      for (const text of helpLines(this.desk)) this.lines.print(text);
      return;
    }
    await runCommandLine(this.desk, name, words);
    await this.hands.access.sleep(SETTLE_MS);
  }

  /** At a terminal, virtual time keeps pace with the person. From a pipe only commands move it, so a script repeats. */
  private async nextLine(): Promise<string | undefined> {
    const { bench, lines, wall } = this;
    const next = lines.next(bench.config.virtual ? "virtual> " : "bench> ");
    if (!bench.config.virtual || !lines.interactive) return next;
    let entered = false;
    const entry = next.then(() => {
      entered = true;
    });
    for (let lastMs = wall.nowMs(); !entered; ) {
      await Promise.race([entry, wall.sleep(TICK_MS)]);
      const passedMs = wall.nowMs() - lastMs;
      lastMs += passedMs;
      await bench.clock.sleep(Math.min(passedMs, LONGEST_TICK_MS));
    }
    return next;
  }

  private async instruct(message: string): Promise<void> {
    const answer = this.lines.interactive ? await this.lines.next(`${message} [Enter] `) : undefined;
    if (answer === undefined) await NO_OPERATOR.ask({ message }, new AbortController().signal);
  }

  private async makeSafe(): Promise<void> {
    const failures = await this.hands.makeSafe();
    for (const failure of failures) this.tell(`Not in safe state: ${messageOf(failure)}`);
    if (failures.length > 0) this.status = EXIT.benchError;
    else this.say("safe state");
  }

  /** A person can try again. A script's later lines count on this one, so it stops. */
  private fail(error: unknown): void {
    this.tell(messageOf(error));
    if (this.lines.interactive) return;
    this.status = statusOfError(error);
    this.stopped = true;
  }

  private say(line: string, atMs = this.bench.clock.nowMs()): void {
    this.lines.print(`${(atMs / 1000).toFixed(3).padStart(8)} s  ${line}`);
  }

  private tell(message: string): void {
    this.lines.print(message, this.terminal.errors);
  }
}
