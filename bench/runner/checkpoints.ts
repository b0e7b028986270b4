import type { RunFolder } from "../../results/index.js";

/** What a run's folder holds of its steps' progress. */
export interface SavedCheckpoint {
  /** On the run's clock. */
  readonly atSeconds: number;
  /** By step index, as JSON text, so that a state stays as it was when its step saved it. */
  readonly states: Readonly<Record<number, string>>;
}

// Wall time. A physical bench saves less often than this, so there every checkpoint survives a power cut.
const SYNC_EVERY_MS = 1000;

export function latestCheckpoint(folder: RunFolder): SavedCheckpoint | undefined {
  const saved = [folder.readCheckpoint(), folder.readDraftCheckpoint()] as (SavedCheckpoint | undefined)[];
  const [synced, draft] = saved;
  return draft && draft.atSeconds > (synced?.atSeconds ?? -1) ? draft : synced;
}

/** Every save survives a killed process. Syncing each would take most of a virtual run's time. */
export class Checkpoints {
  private readonly unclaimed: Map<string, string>;
  private states: SavedCheckpoint["states"];
  private draft: SavedCheckpoint | undefined;
  private syncedAtMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly folder: RunFolder,
    restored: SavedCheckpoint | undefined,
  ) {
    this.states = restored?.states ?? {};
    this.unclaimed = new Map(Object.entries(this.states));
  }

  /** Only a step's first attempt goes on from its checkpoint: a retry starts afresh. */
  claim(step: number): unknown {
    const state = this.unclaimed.get(String(step));
    this.unclaimed.delete(String(step));
    return state === undefined ? undefined : JSON.parse(state);
  }

  save(step: number, state: unknown, atSeconds: number): void {
    this.states = { ...this.states, [step]: JSON.stringify(state) };
    this.draft = { atSeconds, states: this.states };
    if (performance.now() - this.syncedAtMs < SYNC_EVERY_MS) this.folder.draftCheckpoint(this.draft);
    else this.sync();
  }

  sync(): void {
    if (!this.draft) return;
    this.folder.saveCheckpoint(this.draft);
    this.draft = undefined;
    this.syncedAtMs = performance.now();
  }
}
