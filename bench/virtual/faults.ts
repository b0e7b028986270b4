import type { Defects, ParameterValues } from "../../firmware-model/index.js";

/** A change in how a virtual unit behaves. Nothing outside the virtual bench learns of it. */
export interface Fault {
  readonly description: string;
  readonly defects?: Defects;
  readonly values?: Partial<ParameterValues>;
}

export const FAULTS: Readonly<Record<string, Fault>> = {
  "dead-key": {
    description: "The G key makes no contact",
    defects: { keyboard: { openCrosspoints: [{ column: 0, row: 1 }] } },
  },
  "shorted-columns": {
    description: "Solder joins matrix columns 9 and 10",
    defects: { keyboard: { shortedColumns: [9, 10] } },
  },
  "weak-transmitter": {
    description: "The keyboard transmits 25 dB too weakly",
    defects: { keyboard: { transmitLoss: { db: 25 } } },
  },
  "deaf-receiver": {
    description: "The mouse's receiver is 25 dB less sensitive",
    defects: { mouse: { receiveLoss: { db: 25 } } },
  },
  "high-idle-current": {
    description: "Flux residue leaks 80 µA from the keyboard's cells",
    defects: { keyboard: { leakageA: 80e-6 } },
  },
  "dead-bind-button": {
    description: "The mouse's Bind button makes no contact",
    defects: { mouse: { deadContacts: ["bind"] } },
  },
  "bind-lost-at-power-off": {
    description: "The keyboard does not store its bind in flash",
    defects: { keyboard: { forgetsBind: true } },
  },
  "doubles-resent-packets": {
    description: "The bridge ignores the toggle bit, so a lost ACK doubles input",
    defects: { bridge: { ignoresToggle: true } },
  },
  "no-keep-alive": {
    description: "The keyboard sends no keep-alives while a key is held",
    defects: { keyboard: { noKeepAlive: true } },
  },
  "no-stuck-key-guard": {
    description: "The bridge never releases the key of a keyboard that has gone silent",
    defects: { bridge: { noStuckKeyGuard: true } },
  },
  "no-noise-hop": {
    description: "The bridge stays on a jammed channel",
    defects: { bridge: { noNoiseHop: true } },
  },
  "bridge-wrong-hop-order": {
    description: "The bridge hops in the order of another PIN",
    defects: { bridge: { wrongHopOrder: true } },
  },
  "keyboard-wrong-hop-order": {
    description: "The keyboard searches in the order of another PIN",
    defects: { keyboard: { wrongHopOrder: true } },
  },
  "always-accepts-kissbind": {
    description: "The bridge answers KISSBind although it is bound",
    defects: { bridge: { alwaysAcceptsKissBind: true } },
  },
  "bridge-forgets-bind": {
    description: "The bridge does not store its bind flags in flash",
    defects: { bridge: { forgetsBind: true } },
  },
  "keyboard-ignores-unbind": {
    description: "The keyboard ignores its unbind gesture",
    defects: { keyboard: { ignoresUnbind: true } },
  },
  "mouse-ignores-unbind": {
    description: "The mouse ignores its unbind gesture",
    defects: { mouse: { ignoresUnbind: true } },
  },
  "bridge-ignores-unbind": {
    description: "The bridge ignores its unbind gesture",
    defects: { bridge: { ignoresUnbind: true } },
  },
  "kissbind-built-out": {
    description: "The keyboard's firmware was built without KISSBind",
    values: { "keyboard.kissBind": 0 },
  },
  "no-briefcase-mode": {
    description: "The mouse looks for its bridge for ever",
    values: { "mouse.connectAttempts": 1e6 },
  },
  "slow-keyboard-reports": {
    description: "The keyboard holds each report back for 8 ms",
    defects: { keyboard: { extraReportDelayMs: 8 } },
  },
  "slow-bridge-reports": {
    description: "The bridge holds each report back for 8 ms",
    defects: { bridge: { extraReportDelayMs: 8 } },
  },
  "slow-mouse-reports": {
    description: "The mouse holds each report back for 40 ms",
    defects: { mouse: { extraReportDelayMs: 40 } },
  },
};
