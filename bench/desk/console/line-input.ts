import { clearLine, createInterface, cursorTo, type Interface } from "node:readline";
import { printable } from "../../../results/index.js";

export interface Terminal {
  readonly input: NodeJS.ReadableStream & { readonly isTTY?: boolean };
  readonly output: NodeJS.WritableStream & { readonly isTTY?: boolean };
}

/** Lines from a terminal or a pipe, with output that does not trample on a line being typed. */
export class LineInput {
  readonly interactive: boolean;
  private readonly readline: Interface;
  private readonly lines: AsyncIterator<string>;
  private prompting = false;
  private closed = false;

  constructor(
    private readonly terminal: Terminal,
    completer: (line: string) => [string[], string],
    onCtrlC: () => void,
  ) {
    const { input, output } = terminal;
    this.interactive = Boolean(input.isTTY);
    this.readline = createInterface({ input, output, completer, terminal: this.interactive && output.isTTY });
    this.lines = this.readline[Symbol.asyncIterator]();
    this.readline.on("SIGINT", onCtrlC);
    this.readline.on("close", () => {
      if (this.prompting) output.write("\n");
      this.closed = true;
      this.prompting = false;
    });
  }

  /** Undefined at the end of input, which a lost terminal is too. */
  async next(prompt: string): Promise<string | undefined> {
    this.prompting = this.interactive && !this.closed;
    this.readline.setPrompt(printable(prompt));
    if (this.prompting) this.readline.prompt(true);
    const { value } = await this.lines.next().catch(() => ({ value: undefined }));
    this.prompting = false;
    return value;
  }

  print(line: string, stream: NodeJS.WritableStream = this.terminal.output): void {
    const redraw = this.prompting && this.readline.terminal;
    if (redraw) {
      clearLine(this.terminal.output, 0);
      cursorTo(this.terminal.output, 0);
    }
    stream.write(`${printable(line)}\n`);
    if (redraw) this.readline.prompt(true);
  }

  close(): void {
    this.readline.close();
  }
}
