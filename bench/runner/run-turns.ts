import type { Fixture } from "../fixtures/fixture.js";

export interface Turn {
  release(): void;
  /** For a step that was cut short: its unit may still be in test or bind mode, and would answer a neighbour. */
  keep(): void;
}

const NO_TURN: Turn = { release() {}, keep() {} };

/** One run's turns at the air, and at instruments that it shares with other fixtures. */
export class RunTurns {
  private readonly waiting = new Set<(turn: Turn) => void>();
  private readonly kept: (() => void)[] = [];
  private hasStopped = false;

  constructor(private readonly fixture: Fixture) {}

  /** Once the run has stopped, only cleanup waits: any other step gets an empty turn at once, and must not run. */
  take(resources: readonly string[], isCleanup: boolean, onWait: () => void): Promise<Turn> {
    const { bench, wiring } = this.fixture;
    if (resources.length === 0 || (this.hasStopped && !isCleanup)) return Promise.resolve(NO_TURN);
    // Or the run would wait for itself.
    if (isCleanup) this.releaseKept();
    if (resources.some((resource) => bench.isHeldByNeighbour(resource, wiring))) onWait();
    return new Promise((grant) => {
      if (!isCleanup) this.waiting.add(grant);
      const hold = (release: () => void): void => {
        const isStillWanted = isCleanup || this.waiting.delete(grant);
        if (isStillWanted) grant({ release, keep: () => this.kept.push(release) });
        else release();
      };
      void bench.inTurn(wiring, resources, () => new Promise<void>(hold));
    });
  }

  /** Safe state must not wait for a neighbour's step to end. */
  stopWaiting(): void {
    this.hasStopped = true;
    for (const grant of this.waiting) grant(NO_TURN);
    this.waiting.clear();
  }

  /** A tester goes on with a command after its step has ended, so that is waited for too. */
  releaseKept(): void {
    for (const release of this.kept.splice(0)) void this.fixture.settled().then(release);
  }
}
