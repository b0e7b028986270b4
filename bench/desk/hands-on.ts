import { InputError } from "../../drivers/errors.js";
import type { BenchConfig, Wiring } from "../config/bench-config.js";
import { ALL_ROLES, type Role } from "../config/roles.js";
import { physicalBackend } from "../fixtures/backend.js";
import { Bench } from "../fixtures/bench.js";
import { Fixture } from "../fixtures/fixture.js";
import { Scope } from "../fixtures/scope.js";
import { StepAccess } from "../fixtures/step-access.js";
import { stepFixtures } from "../fixtures/step-fixtures.js";
import type { Fixtures } from "../scenario/handles.js";
import type { UnitRecipe } from "../virtual/unit-recipe.js";
import { VirtualBackend } from "../virtual/virtual-backend.js";

/** `recipe` is used if the bench is virtual. Nothing is connected yet. */
export async function openBench(config: BenchConfig, recipe: UnitRecipe = { seed: 1 }): Promise<Bench> {
  return new Bench(config, config.virtual ? new VirtualBackend(config, recipe) : await physicalBackend());
}

/** A fixture worked outside any run, from the console or a vitest test, through the handles that a step has. */
export class HandsOn {
  readonly fixture: Fixture;
  readonly wired: readonly Role[];
  private current: { access: StepAccess; handles: Fixtures<Role> };

  constructor(bench: Bench, wiring: Wiring) {
    this.fixture = new Fixture(bench, wiring);
    this.wired = ALL_ROLES.filter((role) => wiring[role]);
    this.current = this.freshHandles();
  }

  get access(): StepAccess {
    return this.current.access;
  }

  /** Asking for a fixture that is not there throws. */
  get handles(): Fixtures<Role> {
    return this.current.handles;
  }

  /** Gives the errors of the instruments that could not be connected. */
  connect(instruct: (instruction: string) => Promise<void>): Promise<unknown[]> {
    return this.fixture.connect(this.wired, instruct, () => {});
  }

  /** Cuts off whatever still uses the handles given out so far, and gives the errors of safe state. */
  makeSafe(): Promise<unknown[]> {
    this.access.scope.end();
    this.current = this.freshHandles();
    return this.fixture.makeSafe();
  }

  private freshHandles(): HandsOn["current"] {
    const access = new StepAccess(this.fixture, new Scope());
    const groups = Object.entries(stepFixtures(access, ALL_ROLES)).map(([group, parts]) => [
      group,
      new Proxy(parts as Record<string | symbol, unknown>, {
        get: (target, part) => target[part] ?? this.refuseIfRole(`${group}.${String(part)}`),
      }),
    ]);
    return { access, handles: Object.fromEntries(groups) as Fixtures<Role> };
  }

  private refuseIfRole(name: string): undefined {
    const role = ALL_ROLES.find((known) => known === name);
    if (!role) return undefined;
    const wire = this.fixture.wiring[role];
    const reason = wire ? `is on ${wire.instrument}, which is not connected` : "is not wired on this bench";
    throw new InputError("input.usage", `${role} ${reason}.`);
  }
}
