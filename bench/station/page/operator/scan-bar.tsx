import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { StationState } from "../../protocol.js";
import { ActionButton } from "../input/action-button.js";
import type { Desk } from "../input/use-desk.js";
import { Icon, Select } from "../parts.js";

interface Props {
  readonly state: StationState;
  readonly desk: Desk;
}

/** Exists only while no unit has power. It takes the focus back, as a scanner types wherever that is. */
function OpenField({ desk }: Pick<Props, "desk">): JSX.Element {
  const field = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    const refocus = ({ key }: KeyboardEvent): void => {
      if (key.length === 1 && key !== " ") field.current?.focus();
    };
    field.current?.focus();
    addEventListener("keydown", refocus);
    return () => removeEventListener("keydown", refocus);
  }, []);
  return (
    <input
      ref={field}
      class={`line ${desk.entry && "filled"}`}
      aria-label="Serial number"
      placeholder={desk.entry || "Scan a serial number"}
      autocomplete="off"
      spellcheck={false}
      value={desk.line ?? ""}
      onInput={(event) => desk.setLine(event.currentTarget.value)}
      onKeyDown={(event) => event.key === "Enter" && desk.enterLine(event.currentTarget.value)}
    />
  );
}

function GuardedField({ desk }: Pick<Props, "desk">): JSX.Element {
  if (desk.line !== undefined) return <output class="line filled typing">{desk.line}</output>;
  return <output class={`line ${desk.entry && "filled"}`}>{desk.entry || "Scan a serial number"}</output>;
}

function adviceFor({ state, desk }: Props): string {
  if (desk.guarded && desk.line !== undefined)
    return "Type, check what you see, then press Enter. Escape cancels.";
  if (desk.entry) return "Now scan the fixture's Start barcode, or use its button.";
  if (desk.guarded) return "A unit may be typing, so plain keys and clicks are ignored.";
  return state.serialPattern ? `Expected pattern: ${state.serialPattern}` : "Or type it and press Enter.";
}

export function ScanBar({ state, desk }: Props): JSX.Element {
  const faults = state.faults.map(({ name }) => [name, name] as const);
  const fault = state.faults.find(({ name }) => name === desk.fault);
  return (
    <section class="card scan">
      <Icon status="ready" />
      <div class="entry">
        {desk.guarded ? <GuardedField desk={desk} /> : <OpenField desk={desk} />}
        <p class={desk.notice ? "notice" : "hint"} role="status">
          {desk.notice || (fault ? `Next unit: ${fault.description}` : adviceFor({ state, desk }))}
        </p>
      </div>
      {desk.guarded && desk.line === undefined && (
        <ActionButton guarded keyLabel="0" onAction={() => desk.perform({ verb: "type" })}>
          Type
        </ActionButton>
      )}
      {state.virtual && (
        <Select
          label="Fault in the next unit"
          value={desk.fault}
          options={[["", "none"], ...faults]}
          onPick={desk.setFault}
        />
      )}
    </section>
  );
}
