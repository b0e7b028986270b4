/** Runs work one piece at a time, in the order asked for. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.last.then(work);
    // The failure belongs to the caller of that turn; the next one still runs.
    this.last = turn.catch(() => undefined);
    return turn;
  }
}
