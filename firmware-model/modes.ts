export type HidName = "keyboard" | "mouse";
export type UnitName = HidName | "bridge";

export const UNITS: readonly UnitName[] = ["keyboard", "mouse", "bridge"];

/** Protocol modes of a keyboard or mouse. `halted` follows an unbind; `test` is the MTK mode. */
export type HidMode =
  "off" | "idle" | "kissBind" | "bind" | "reconnect" | "data" | "asleep" | "halted" | "test";

export type HidEventType =
  | "POWER_ON"
  | "POWER_ON_IN_TEST"
  | "POWER_OFF"
  | "BIND_BUTTON"
  | "UNBIND_GESTURE"
  | "ACTIVITY"
  | "BIND_RESPONSE"
  | "KISSBIND_RESPONSE"
  | "CONNECTED"
  | "LINK_LOST"
  | "GAVE_UP";

export type BridgeMode = "off" | "ping" | "data" | "bind" | "test";

export type BridgeEventType =
  | "POWER_ON"
  | "POWER_ON_IN_TEST"
  | "POWER_OFF"
  | "BIND_BUTTON"
  | "UNBIND_GESTURE"
  | "CHANNEL_CLEAR"
  | "CHANNEL_BUSY"
  | "NOISE"
  | "CORRUPTION"
  | "BIND_REQUEST"
  | "KISSBIND_REQUEST"
  | "GAVE_UP";

/** One step that a machine took. Each HID has a `protocol` and an `application` machine. */
export interface Transition {
  readonly atMs: number;
  readonly unit: UnitName;
  readonly machine: "protocol" | "application";
  readonly from: string;
  readonly event: string;
  readonly to: string;
}
