// Each episode starts and ends at rest, and its waits stay well clear of the firmware's timeouts.

import { randomInt, randomLcg } from "d3-random";
import type { HidName, Key } from "hidbench";
import { HIDS } from "../shared/fixtures.js";
import { MOUSE_BUTTONS } from "../shared/probe.js";
import { movesIn, rolesOf, type Walk, wait } from "./moves.js";
import type { Workbench } from "./recipe.js";

const KEYBOARD_PAGE = 0x07;
// Letters and digits: the host may take any other key for a command.
const PLAIN_USAGES = { first: 0x04, last: 0x27 };

type Choose = <Item>(items: readonly Item[]) => Item | undefined;

/** Three corners of a rectangle whose fourth is a key too. */
function ghostChords(keys: readonly Key[]): Key[][] {
  const at = (column: number, row: number): Key | undefined =>
    keys.find((key) => key.column === column && key.row === row);
  return keys.flatMap((first) =>
    keys.flatMap((opposite) => {
      const [corner, phantom] = [at(first.column, opposite.row), at(opposite.column, first.row)];
      const isDiagonal = first.column !== opposite.column && first.row !== opposite.row;
      return isDiagonal && corner && phantom ? [[first, opposite, corner]] : [];
    }),
  );
}

function episodeMakers({ device, model }: Workbench, pick: Choose): (() => string)[] {
  const keys = device.keys.filter(
    ({ usagePage, usage }) =>
      usagePage === KEYBOARD_PAGE && usage >= PLAIN_USAGES.first && usage <= PLAIN_USAGES.last,
  );
  const ghosts = ghostChords(keys);
  const key = (): string | undefined => pick(keys)?.name;
  const input = (unit: HidName): string =>
    unit === "keyboard" ? `tap:${key()}` : `click:${pick(MOUSE_BUTTONS)}`;
  const outage = (unit: HidName): string =>
    wait((pick([0.3, 1.5]) ?? 0) * model.value(`${unit}.txTimeoutMs`));
  const typing = [
    () => `tap:${key()} tap:${key()} tap:${key()}`,
    () => `down:${key()} down:${key()} peek`,
    () => (pick(ghosts) ?? []).map(({ name }) => `down:${name}`).join(" "),
    () => `down:${key()} keyboard.off peek rest keyboard.on`,
    () => `down:${key()} fade peek`,
  ];
  const pointing = [() => "roll peek", () => `hold:${pick(MOUSE_BUTTONS)} roll peek`];
  const upsets = HIDS.flatMap((unit) => [
    () => `${unit}.off ${unit}.on ${input(unit)}`,
    () =>
      `bridge.off ${input(unit)} ${wait(1.5 * model.value(`${unit}.txTimeoutMs`))} bridge.on rest ${input(unit)}`,
    () => `${pick([`${unit}.bind bridge.bind`, `bridge.bind ${unit}.bind`])} rest ${input(unit)}`,
    () => `fade ${input(unit)} ${outage(unit)} rest ${input(unit)}`,
    () => `jam peek ${input(unit)}`,
  ]);
  return [...(keys.length > 0 ? typing : []), ...pointing, ...upsets];
}

/** Every kind of episode that the bench can perform comes up once before any comes again. */
export function randomWalks(workbench: Workbench, seed: number, count: number, episodes: number): Walk[] {
  const below = randomInt.source(randomLcg(seed));
  const pick: Choose = (items) => items[below(items.length)()];
  const units = HIDS.filter((unit) => workbench.isWired(`${unit}.battery`));
  const canPerform = (episode: Walk): boolean =>
    episode.length > 0 &&
    rolesOf(episode, workbench.device).every(
      (role) =>
        workbench.isWired(role) && !HIDS.some((unit) => role.startsWith(unit) && !units.includes(unit)),
    );
  const makers = episodeMakers(workbench, pick);
  let deck: Walk[] = [];
  const draw = (): Walk => {
    if (deck.length === 0) deck = makers.map((make) => movesIn(make())).filter(canPerform);
    return deck.splice(below(deck.length)(), 1).flatMap((episode) => [...episode, "rest"]);
  };
  const opening = ["bridge.on", ...units.map((unit) => `${unit}.on`), "rest"];
  return Array.from({ length: count }, () => [...opening, ...Array.from({ length: episodes }, draw).flat()]);
}
