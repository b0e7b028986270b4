import { printable } from "../../../results/index.js";

const ERASE_LINE = "\r\x1b[2K";

/** The bottom line of the terminal, which is rewritten in place. */
class StatusLine {
  readonly isLive = Boolean(process.stderr.isTTY) && process.env.TERM !== "dumb";
  private text = "";
  private unwritten = "";
  private hidden = false;

  show(text: string): void {
    this.text = text;
    if (this.isLive && !this.hidden) {
      process.stderr.write(ERASE_LINE + printable(text).slice(0, (process.stderr.columns || 80) - 1));
    }
  }

  /** Lines that come in one burst go out in one write. */
  printAbove(line: string): void {
    if (this.unwritten === "") setImmediate(() => this.flush());
    this.unwritten += `${line}\n`;
  }

  flush(): void {
    if (this.unwritten === "") return;
    process.stderr.write(`${this.isLive && !this.hidden ? ERASE_LINE : ""}${this.unwritten}`);
    this.unwritten = "";
    this.show(this.text);
  }

  async hiddenDuring<T>(work: () => Promise<T>): Promise<T> {
    const { text } = this;
    this.flush();
    this.show("");
    this.hidden = true;
    try {
      return await work();
    } finally {
      this.hidden = false;
      this.show(text);
    }
  }
}

export const statusLine: StatusLine = new StatusLine();
