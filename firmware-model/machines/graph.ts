import { type AnyMachineSnapshot, type AnyStateMachine, transition } from "xstate";
import { getShortestPaths } from "xstate/graph";
import type { BridgeEventType, BridgeMode, HidEventType, HidMode, Transition, UnitName } from "../modes.js";
import { keyboardApplicationMachine, mouseApplicationMachine } from "./application-machines.js";
import { bridgeMachine, hidProtocolMachine } from "./protocol-machines.js";
import { snapshotKey } from "./runner.js";

export type ModeOf<Unit extends UnitName> = Unit extends "bridge" ? BridgeMode : HidMode;
export type EventOf<Unit extends UnitName> = Unit extends "bridge" ? BridgeEventType : HidEventType;

export interface PathStep<Unit extends UnitName = UnitName> {
  readonly event: EventOf<Unit>;
  /** The mode that the event leads to. */
  readonly mode: ModeOf<Unit>;
}

export type Edge = Pick<Transition, "from" | "event" | "to">;

const pathCache = new Map<string, Map<string, readonly PathStep[]>>();

function machineOf(unit: UnitName, machine: Transition["machine"]): AnyStateMachine {
  if (machine === "protocol") return unit === "bridge" ? bridgeMachine : hidProtocolMachine;
  if (unit === "bridge") throw new RangeError("The bridge has a protocol machine only");
  return unit === "keyboard" ? keyboardApplicationMachine : mouseApplicationMachine;
}

function explore(
  machine: AnyStateMachine,
  mode: string,
  context: object,
  avoid: readonly string[] = [],
): { state: AnyMachineSnapshot; steps: { state: AnyMachineSnapshot; event: { type: string } }[] }[] {
  return getShortestPaths(machine, {
    fromState: machine.resolveState({ value: mode, context }),
    events: machine.events.filter((type) => !avoid.includes(type)).map((type) => ({ type })),
    serializeState: snapshotKey,
    limit: 1000,
  });
}

/** The fewest events that take a unit to a mode: none if it is there, undefined if it cannot get there. */
export function pathTo<Unit extends UnitName>(
  unit: Unit,
  from: { readonly mode: ModeOf<Unit>; readonly bound: boolean },
  target: ModeOf<Unit>,
  options: { readonly avoid?: readonly EventOf<Unit>[]; readonly kissBind?: boolean } = {},
): PathStep<Unit>[] | undefined {
  const context = { bound: from.bound, kissBind: options.kissBind ?? true };
  const key = JSON.stringify([unit, from.mode, context, [...(options.avoid ?? [])].sort()]);
  let byTarget = pathCache.get(key);
  if (!byTarget) {
    byTarget = new Map();
    for (const { state, steps } of explore(machineOf(unit, "protocol"), from.mode, context, options.avoid)) {
      // XState puts the starting state in front, as a step of its own.
      const path = steps.slice(1).map((step) => ({ event: step.event.type, mode: step.state.value }));
      if (path.length < (byTarget.get(state.value)?.length ?? Infinity))
        byTarget.set(state.value, path as PathStep[]);
    }
    pathCache.set(key, byTarget);
  }
  return byTarget.get(target)?.slice() as PathStep<Unit>[] | undefined;
}

/** Every transition that can happen, in builds with and without KISSBind. */
export function transitionsOf(unit: UnitName, machine: Transition["machine"]): Edge[] {
  const logic = machineOf(unit, machine);
  const edges = new Map<string, Edge>();
  const paths = [true, false].flatMap((kissBind) => explore(logic, "off", { bound: false, kissBind }));
  for (const { state } of paths) {
    for (const event of logic.events.filter((type) => state.can({ type }))) {
      const [next] = transition(logic, state, { type: event });
      edges.set(`${state.value} ${event} ${next.value}`, { from: state.value, event, to: next.value });
    }
  }
  const order = Object.keys(logic.states);
  return [...edges.values()].sort((a, b) => order.indexOf(a.from) - order.indexOf(b.from));
}

/** A transition, and how to come by it. */
export interface Route extends Edge {
  /** The fewest transitions that lead up to it from a bound unit that is off. Undefined if this build has none. */
  readonly approach: readonly Edge[] | undefined;
}

export function routesOf(unit: UnitName, machine: Transition["machine"], kissBind: boolean): Route[] {
  const logic = machineOf(unit, machine);
  const paths = explore(logic, "off", { bound: true, kissBind }).sort(
    (a, b) => a.steps.length - b.steps.length,
  );
  return transitionsOf(unit, machine).map((edge) => {
    const event = { type: edge.event };
    const steps = paths.find(
      ({ state }) =>
        state.value === edge.from && state.can(event) && transition(logic, state, event)[0].value === edge.to,
    )?.steps;
    const approach = steps?.slice(1).map((step, index) => ({
      from: steps[index]?.state.value,
      event: step.event.type,
      to: step.state.value,
    }));
    return { ...edge, approach };
  });
}

export function mermaidDiagram(unit: UnitName, machine: Transition["machine"]): string {
  const arrows = transitionsOf(unit, machine).map(({ from, event, to }) => `  ${from} --> ${to}: ${event}`);
  return ["stateDiagram-v2", "  [*] --> off", ...arrows].join("\n");
}
