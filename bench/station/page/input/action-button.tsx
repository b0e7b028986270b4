import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";

// A mouse under test clicks for 80 ms, wherever the pointer was left. A stuck button stays down.
const HOLD = { leastMs: 500, mostMs: 2500 };

interface Props {
  readonly guarded: boolean;
  readonly kind?: "primary" | "danger" | "plain";
  /** The key that does the same. */
  readonly keyLabel?: string;
  readonly children: ComponentChildren;
  onAction(): void;
}

/** Guarded, it cannot take the focus and ignores clicks: it is held until its bar is full, then let go. */
export function ActionButton({ guarded, kind = "plain", keyLabel, children, onAction }: Props): JSX.Element {
  const [downMs, setDownMs] = useState<number | undefined>(undefined);
  const [wasTooShort, setTooShort] = useState(false);
  const release = ({ timeStamp }: PointerEvent): void => {
    if (downMs === undefined) return;
    setDownMs(undefined);
    setTooShort(timeStamp - downMs < HOLD.leastMs);
    if (timeStamp - downMs >= HOLD.leastMs && timeStamp - downMs <= HOLD.mostMs) onAction();
  };
  const press = (event: PointerEvent): void => {
    event.preventDefault();
    if (event.button === 0) setDownMs(event.timeStamp);
  };
  const handlers = guarded
    ? { tabIndex: -1, onPointerDown: press, onPointerUp: release, onPointerLeave: () => setDownMs(undefined) }
    : { onClick: onAction };
  const keys = keyLabel && `Shift + ${keyLabel} ${keyLabel} ${keyLabel}`;
  const hint = [guarded && (wasTooShort ? "hold longer" : "hold"), keys].filter(Boolean).join(" · ");
  return (
    <button type="button" class={`action ${kind} ${downMs === undefined ? "" : "held"}`} {...handlers}>
      <b>{children}</b>
      {hint && <small>{hint}</small>}
    </button>
  );
}
