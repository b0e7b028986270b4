/** The models' only source of time. Actions due at the same instant run in the order they were scheduled. */
export interface Scheduler {
  nowMs(): number;
  /** Returns a function that cancels the action. */
  schedule(delayMs: number, action: () => void): () => void;
}
