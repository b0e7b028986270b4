import { type AnyMachineSnapshot, type AnyStateMachine, initialTransition, transition } from "xstate";

/** A state with its context, and where each event tried so far leads from it. */
interface Node {
  readonly snapshot: AnyMachineSnapshot;
  readonly next: Map<string, Node | undefined>;
}

export function snapshotKey(snapshot: AnyMachineSnapshot): string {
  return JSON.stringify([snapshot.value, snapshot.context]);
}

/** Steps a machine. Its transitions are pure, so XState works out each one once and a soak replays them. */
export class MachineRunner<State extends string, Event extends string> {
  private readonly nodes = new Map<string, Node>();
  private node: Node;

  constructor(
    private readonly machine: AnyStateMachine,
    private readonly onStep: (from: State, event: Event, to: State) => void,
  ) {
    this.node = this.nodeOf(initialTransition(machine, undefined)[0]);
  }

  get state(): State {
    return this.node.snapshot.value as State;
  }

  /** Returns to the initial state with a new context. */
  reset(input: object): void {
    this.node = this.nodeOf(initialTransition(this.machine, input)[0]);
  }

  /** Whether the present state takes the event. */
  send(type: Event): boolean {
    const { snapshot, next } = this.node;
    if (!next.has(type)) {
      const taken = snapshot.can({ type });
      next.set(type, taken ? this.nodeOf(transition(this.machine, snapshot, { type })[0]) : undefined);
    }
    const target = next.get(type);
    if (!target) return false;
    const from = this.state;
    this.node = target;
    this.onStep(from, type, this.state);
    return true;
  }

  private nodeOf(snapshot: AnyMachineSnapshot): Node {
    const key = snapshotKey(snapshot);
    const node = this.nodes.get(key) ?? { snapshot, next: new Map() };
    this.nodes.set(key, node);
    return node;
  }
}
