// Ways in which a unit can be bad that no parameter expresses. Each changes one behaviour of a healthy unit.

export interface RadioLoss {
  readonly db: number;
  /** Only on channels above this one. */
  readonly aboveChannel?: number;
  /** Only on channels below this one. */
  readonly belowChannel?: number;
}

export interface RadioDefects {
  readonly transmitLoss?: RadioLoss;
  readonly receiveLoss?: RadioLoss;
  readonly strongHarmonic?: { readonly order: number; readonly dbc: number };
  readonly topChannelSkirtExcessDb?: number;
}

export interface UnitDefects<Contact extends string = string> extends RadioDefects {
  readonly deadContacts?: readonly Contact[];
  readonly stuckContacts?: readonly Contact[];
  /** The bind record is lost at power-off. */
  readonly forgetsBind?: boolean;
  readonly leakageA?: number;
  /** Follows the hop order of another PIN. */
  readonly wrongHopOrder?: boolean;
  readonly ignoresUnbind?: boolean;
  readonly extraReportDelayMs?: number;
}

export interface HidDefects<Contact extends string = string> extends UnitDefects<Contact> {
  readonly neverSleeps?: boolean;
  readonly paNeverStepsDown?: boolean;
  readonly rateNeverSwitches?: boolean;
  /** Reported whatever the voltage. */
  readonly batteryLevel?: number;
}

/** Keys go by their names in `CY4672_KEYS`. */
export interface KeyboardDefects extends HidDefects<"bind" | "testPins"> {
  readonly openCrosspoints?: readonly { readonly column: number; readonly row: number }[];
  readonly openColumns?: readonly number[];
  readonly openRows?: readonly number[];
  readonly shortedColumns?: readonly [number, number];
  readonly shortedRows?: readonly [number, number];
  readonly stuckKey?: string;
  readonly swappedKeys?: readonly [string, string];
  /** Closes once more after each release, too late for the debounce to hide. */
  readonly chatteringKey?: string;
  readonly noKeepAlive?: boolean;
  readonly noGhostDetection?: boolean;
}

export interface MouseDefects extends HidDefects<"bind" | "testPins" | "left" | "right" | "middle"> {
  readonly deadAxis?: "x" | "y" | "wheel";
  readonly invertedAxis?: "x" | "y" | "wheel";
}

export interface BridgeDefects extends UnitDefects<"bind"> {
  /** Passes a resent packet to USB again. */
  readonly ignoresToggle?: boolean;
  readonly noStuckKeyGuard?: boolean;
  /** Stays on its channel through noise and corrupt packets alike. */
  readonly noNoiseHop?: boolean;
  readonly alwaysAcceptsKissBind?: boolean;
}

export interface Defects {
  readonly keyboard?: KeyboardDefects;
  readonly mouse?: MouseDefects;
  readonly bridge?: BridgeDefects;
}
