import type { HidName, Model, Role, Route } from "hidbench";
import { probeKeys } from "../shared/probe.js";
import type { Context } from "./context.js";
import { wait } from "./moves.js";

export type Edge = Omit<Route, "approach">;

/** What a recipe may know of the bench. */
export interface Workbench {
  readonly model: Model;
  readonly device: Context["device"];
  isWired(role: Role): boolean;
}

/** How one machine's transitions become moves. Each function gives moves as text. */
export interface Recipe {
  /** Sets up the other units. */
  readonly opening: string;
  /** `isGoal` is false for a transition that is only on the way. */
  cause(edge: Edge, isGoal: boolean): string;
  /** Tells a unit that took the transition from one that did not. It ends in a look. */
  witness(edge: Edge): string;
  /** The instruments that must see it, besides the USB capture. */
  seenBy(edge: Edge): Role[];
  /** Why no bench could cover it with this firmware. */
  obstacle(edge: Edge): string | undefined;
}

export const OTHER_BUILD = "only in another firmware build";

/** A little input, which wakes the unit and shows on USB if it is connected. */
export function nudgeOf(unit: HidName, { device, isWired }: Workbench): string {
  if (unit === "keyboard") return `tap:${probeKeys(device)[0]?.name}`;
  return `click:${(["middle", "right", "left"] as const).find((name) => isWired(`mouse.${name}`)) ?? "middle"}`;
}

/** Presses Bind again half way, and waits until the first press alone would have timed out. */
export function bindAgain(unit: string, timeoutMs: number): string {
  return `${wait(0.5 * timeoutMs)} ${unit}.bind ${wait(0.7 * timeoutMs)}`;
}
