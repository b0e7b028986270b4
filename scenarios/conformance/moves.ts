// A walk is a list of moves, written as text so that it can be run again: `bridge.on,keyboard.on,tap:A`.

import { type Device, InputError, type Role } from "hidbench";
import { MOUSE_BUTTONS } from "../shared/probe.js";

/** A name, and for some moves an argument after a colon. */
export type Move = string;
export type Walk = readonly Move[];

interface MoveKind {
  readonly needs: readonly Role[];
  readonly argument?: "key" | "button" | "seconds";
  /** The guide says what a good unit does after it. Any other move rests on something assumed. */
  readonly documented?: true;
}

const KEY_MOVE: MoveKind = { needs: ["keyboard.matrix"], argument: "key", documented: true };

const KINDS = {
  "bridge.on": { needs: [], documented: true },
  "bridge.off": { needs: [] },
  "bridge.test": { needs: ["bridge.bind"] },
  "bridge.bind": { needs: ["bridge.bind"] },
  "bridge.unbind": { needs: ["bridge.bind"] },
  "keyboard.on": { needs: ["keyboard.battery"], documented: true },
  "keyboard.off": { needs: ["keyboard.battery"] },
  "keyboard.test": { needs: ["keyboard.battery"] },
  // With keys held this may unbind, and nothing is unbound unless the bench can bind it again.
  "keyboard.bind": { needs: ["keyboard.bind", "bridge.bind"] },
  "keyboard.unbind": { needs: ["keyboard.bind", "keyboard.matrix", "bridge.bind"] },
  "mouse.on": { needs: ["mouse.battery"], documented: true },
  "mouse.off": { needs: ["mouse.battery"] },
  "mouse.test": { needs: ["mouse.battery", "mouse.testPins"] },
  "mouse.bind": { needs: ["mouse.bind", "bridge.bind"] },
  "mouse.unbind": { needs: ["mouse.bind", "mouse.right", "mouse.middle", "bridge.bind"] },
  "mouse.flat": { needs: ["mouse.supply"] },
  "mouse.fresh": { needs: ["mouse.supply"] },
  tap: KEY_MOVE,
  down: KEY_MOVE,
  up: KEY_MOVE,
  click: { needs: [], argument: "button", documented: true },
  hold: { needs: [], argument: "button" },
  roll: { needs: ["mouse.motion"], documented: true },
  fade: { needs: ["radio.attenuator"] },
  hum: { needs: ["radio.generator"] },
  jam: { needs: ["radio.generator"] },
  garble: { needs: ["radio.attenuator", "keyboard.matrix"] },
  echo: { needs: ["radio.tester"] },
  wait: { needs: [], argument: "seconds", documented: true },
  peek: { needs: [], documented: true },
  rest: { needs: [], documented: true },
} satisfies Record<string, MoveKind>;

type MoveName = keyof typeof KINDS;

const LONGEST_WAIT_S = 3600;
const MOST_MOVES = 2000;

export function split(move: Move): [name: MoveName, argument: string] {
  const [name, ...argument] = move.split(":");
  return [name as MoveName, argument.join(":")];
}

const kindOf = (move: Move): MoveKind => KINDS[split(move)[0]];

export const movesIn = (text: string): Move[] => text.split(/[\s,]+/).filter(Boolean);
export const textOf = (walk: Walk): string => walk.join(",");
export const wait = (durationMs: number): Move => `wait:${Math.ceil(durationMs / 100) / 10}`;
export const isDocumented = (move: Move): boolean => kindOf(move).documented ?? false;

export function rolesOf(walk: Walk, device: Device): Role[] {
  const byPin = device.parameters.some(({ name, value }) => name === "keyboard.enterByPin" && value === 1);
  const roles = walk.flatMap((move): readonly Role[] => {
    const { needs, argument } = kindOf(move);
    if (argument === "button") return [`mouse.${split(move)[1]}` as Role];
    if (move !== "keyboard.test") return needs;
    return byPin ? [...needs, "keyboard.testPins"] : [...needs, "keyboard.matrix", "keyboard.bind"];
  });
  return [...new Set(roles)];
}

/** What is wrong with a move, if anything. */
export function problemWith(move: Move, device: Device): string | undefined {
  const [name, argument] = split(move);
  if (!Object.hasOwn(KINDS, name)) return `"${name}" is not a move (${Object.keys(KINDS).join(", ")})`;
  switch (kindOf(move).argument) {
    case "key":
      return device.keys.some((key) => key.name === argument)
        ? undefined
        : `the device has no key "${argument}"`;
    case "button":
      return MOUSE_BUTTONS.some((button) => button === argument)
        ? undefined
        : `${name} takes one of ${MOUSE_BUTTONS.join(", ")}, not "${argument}"`;
    case "seconds":
      return /^\d+(\.\d+)?$/.test(argument) && Number(argument) <= LONGEST_WAIT_S
        ? undefined
        : `${name} takes 0 to ${LONGEST_WAIT_S} seconds, not "${argument}"`;
    default:
      return move === name ? undefined : `${name} takes no argument`;
  }
}

export function readReplay(text: string, device: Device): Walk {
  const walk = movesIn(text);
  const problem =
    walk.length === 0 || walk.length > MOST_MOVES
      ? `expected 1 to ${MOST_MOVES} moves, got ${walk.length}`
      : walk.map((move) => problemWith(move, device)).find(Boolean);
  if (problem) throw new InputError("input.usage", `--set replay: ${problem}.`);
  return walk;
}
