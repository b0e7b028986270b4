import type { JSX } from "preact";
import type { FixtureView } from "../../protocol.js";
import { ActionButton } from "../input/action-button.js";
import { keyOf } from "../input/commands.js";
import type { Desk } from "../input/use-desk.js";
import { Badge } from "../parts.js";
import { fixtureTitle, statusOf } from "./fixture-status.js";

export interface FixtureProps {
  readonly view: FixtureView;
  readonly fixture: number;
  readonly desk: Desk;
}

export function AbortButton({ view, fixture, desk }: FixtureProps): JSX.Element | null {
  const command = { verb: "abort", fixture } as const;
  if (!view.isBusy) return null;
  return (
    <ActionButton guarded kind="danger" keyLabel={keyOf(command)} onAction={() => desk.perform(command)}>
      Abort
    </ActionButton>
  );
}

/** Keeps each fixture's state, and its abort, in reach from the other views. */
export function FixtureStrip(props: {
  readonly fixtures: readonly FixtureView[];
  readonly desk: Desk;
}): JSX.Element {
  return (
    <ul class="strip">
      {props.fixtures.map((view, fixture) => (
        <li key={view.name}>
          <b>{fixtureTitle(view.name, fixture)}</b>
          <Badge status={statusOf(view)} />
          <span class="serial">{view.run?.serial}</span>
          <AbortButton view={view} fixture={fixture} desk={props.desk} />
        </li>
      ))}
    </ul>
  );
}
