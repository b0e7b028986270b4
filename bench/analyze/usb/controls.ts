import { PAGE } from "../../../drivers/hid/usages.js";
import { CY4672_KEYS } from "../../../firmware-model/protocol/keys.js";
import type { CaptureFindings } from "./findings.js";
import { type ControlMoment, type Hold, rounded } from "./usb-json.js";

export interface ControlLimits {
  /** A press sooner than this after the release is chatter. */
  readonly chatterSeconds: number;
  readonly stuckSeconds: number;
}

interface ControlState {
  readonly identity: Pick<ControlMoment, "name" | "usagePage" | "usage">;
  pressed: boolean;
  sinceSeconds: number;
}

function nameOf(usagePage: number, usage: number): string {
  if (usagePage === PAGE.button) return `Button${usage}`;
  const key = CY4672_KEYS.find((known) => known.usagePage === usagePage && known.usage === usage);
  return key?.name ?? [usagePage, usage].map((part) => part.toString(16).padStart(2, "0")).join(":");
}

/** Follows one endpoint's keys and buttons, for chatter and for those that stay down. */
export class Controls {
  keyPresses = 0;
  buttonPresses = 0;
  private readonly states = new Map<number, ControlState>();

  /** With no `limits`, the capture's times are not to be trusted. */
  constructor(
    private readonly endpoint: string,
    private readonly findings: CaptureFindings,
    private readonly limits: ControlLimits | undefined,
  ) {}

  change(atSeconds: number, usagePage: number, usage: number, pressed: boolean): void {
    const { findings, limits } = this;
    const state = this.stateOf(usagePage, usage);
    // A device may show one key in two of its reports.
    if (state.pressed === pressed) return;
    const lasted = rounded(atSeconds - state.sinceSeconds);
    if (limits && pressed && lasted >= 0 && lasted < limits.chatterSeconds) {
      findings.chatter.add(() => ({ ...this.moment(state, atSeconds), releasedSeconds: lasted }));
    } else if (limits && !pressed && lasted >= limits.stuckSeconds) {
      findings.stuckKeys.add(() => this.hold(state, atSeconds, true));
    }
    state.pressed = pressed;
    state.sinceSeconds = atSeconds;
    if (usagePage === PAGE.button) {
      this.buttonPresses += Number(pressed);
      return;
    }
    this.keyPresses += Number(pressed);
    findings.keyEvents.add(() => ({ ...this.moment(state, atSeconds), pressed }));
    if (pressed && usagePage === PAGE.keyboard) findings.keyDowns.add(() => usage);
  }

  finish(endSeconds: number): void {
    for (const state of this.states.values()) {
      if (!state.pressed) continue;
      const hold = this.hold(state, endSeconds, false);
      this.findings.heldAtEnd.add(() => hold);
      if (this.limits && hold.heldSeconds >= this.limits.stuckSeconds)
        this.findings.stuckKeys.add(() => hold);
    }
  }

  private stateOf(usagePage: number, usage: number): ControlState {
    const key = usagePage * 0x10000 + usage;
    let state = this.states.get(key);
    if (!state) {
      const identity = { name: nameOf(usagePage, usage), usagePage, usage };
      state = { identity, pressed: false, sinceSeconds: Number.NEGATIVE_INFINITY };
      this.states.set(key, state);
    }
    return state;
  }

  private moment({ identity }: ControlState, atSeconds: number): ControlMoment {
    return { atSeconds: rounded(atSeconds), endpoint: this.endpoint, ...identity };
  }

  private hold(state: ControlState, untilSeconds: number, released: boolean): Hold {
    const heldSeconds = rounded(Math.max(0, untilSeconds - state.sinceSeconds));
    return { ...this.moment(state, state.sinceSeconds), heldSeconds, released };
  }
}
