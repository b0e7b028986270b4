// One walk for each transition: the graph's shortest way to it, the transition itself, and a witness.

import type { Route, UnitName } from "hidbench";
import { keyboardApplicationRecipe, mouseApplicationRecipe } from "./application-recipes.js";
import { movesIn, problemWith, rolesOf, split, type Walk } from "./moves.js";
import { bridgeRecipe, hidProtocolRecipe } from "./protocol-recipes.js";
import { type Edge, OTHER_BUILD, type Recipe, type Workbench } from "./recipe.js";

export interface Machine {
  readonly unit: UnitName;
  readonly machine: "protocol" | "application";
  recipe(workbench: Workbench): Recipe;
}

export const MACHINES: readonly Machine[] = [
  { unit: "keyboard", machine: "application", recipe: keyboardApplicationRecipe },
  { unit: "bridge", machine: "protocol", recipe: bridgeRecipe },
  { unit: "keyboard", machine: "protocol", recipe: (workbench) => hidProtocolRecipe("keyboard", workbench) },
  { unit: "mouse", machine: "protocol", recipe: (workbench) => hidProtocolRecipe("mouse", workbench) },
  { unit: "mouse", machine: "application", recipe: mouseApplicationRecipe },
];

export interface GraphWalk {
  readonly edge: Edge;
  readonly walk: Walk;
  /** Why this bench cannot cause or see the transition. */
  readonly obstacle: string | undefined;
}

function benchObstacle(walk: Walk, workbench: Workbench, longestWaitS: number): string | undefined {
  const unwired = rolesOf(walk, workbench.device).filter((role) => !workbench.isWired(role));
  if (unwired.length > 0) return `not wired: ${unwired.join(", ")}`;
  const waitS = Math.max(
    ...walk.map(split).map(([name, seconds]) => (name === "wait" ? Number(seconds) : 0)),
  );
  if (waitS > longestWaitS) return `takes a wait of ${waitS} s, more than longestWait`;
  return walk.map((move) => problemWith(move, workbench.device)).find(Boolean);
}

export function graphWalks(machine: Machine, workbench: Workbench, longestWaitS: number): GraphWalk[] {
  const recipe = machine.recipe(workbench);
  const plan = ({ approach, ...edge }: Route): GraphWalk => {
    if (!approach) return { edge, walk: [], obstacle: OTHER_BUILD };
    const way = approach.map((step) => recipe.cause(step, false));
    const moves = movesIn([recipe.opening, ...way, recipe.cause(edge, true), recipe.witness(edge)].join(" "));
    // A look straight after a look would show the same.
    const walk = moves.filter(
      (move, index) => move !== "peek" || !/^(peek|rest)$/.test(moves[index - 1] ?? ""),
    );
    const blind = recipe.seenBy(edge).filter((role) => !workbench.isWired(role));
    const obstacle =
      recipe.obstacle(edge) ??
      benchObstacle(walk, workbench, longestWaitS) ??
      (blind.length > 0 ? `its effect cannot be seen without ${blind.join(", ")}` : undefined);
    return { edge, walk, obstacle };
  };
  return workbench.model.routes(machine.unit, machine.machine).map(plan);
}
