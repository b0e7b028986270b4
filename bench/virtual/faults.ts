import type { Defects, ParameterValues } from "../../firmware-model/index.js";

/** A change in how a virtual unit behaves. Nothing outside the virtual bench learns of it. */
export interface Fault {
  readonly description: string;
  readonly defects?: Defects;
  readonly values?: Partial<ParameterValues>;
  /** The scenario that the selftest tries straight after `production`. It only saves time. */
  readonly tryFirst?: string;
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
  "keyboard-never-sleeps": {
    description: "The keyboard goes on scanning with no key down",
    defects: { keyboard: { neverSleeps: true } },
  },
  "mouse-never-sleeps": {
    description: "The mouse's sensor stays at full rate while it is still",
    defects: { mouse: { neverSleeps: true } },
  },
  "mouse-leakage": {
    description: "Flux residue leaks 300 µA from the mouse's cells",
    defects: { mouse: { leakageA: 300e-6 } },
    tryFirst: "current",
  },
  "mouse-stays-in-rest-1": {
    description: "The mouse's sensor never steps down to its deeper rest modes",
    values: { "mouse.rest2AfterMs": 9e7, "mouse.rest3AfterMs": 1e8 },
    tryFirst: "current",
  },
  "mouse-never-turns-off": {
    description: "The mouse keeps running on flat cells",
    values: { "mouse.cutOffVolts": 0.1 },
    tryFirst: "current",
  },
  "battery-level-stuck-high": {
    description: "The keyboard reports full cells at any voltage",
    defects: { keyboard: { batteryLevel: 10 } },
    tryFirst: "current",
  },
  "battery-level-stuck-low": {
    description: "The mouse reports flat cells at any voltage",
    defects: { mouse: { batteryLevel: 1 } },
  },
  "power-never-steps-down": {
    description: "The keyboard always transmits at full power",
    defects: { keyboard: { paNeverStepsDown: true } },
    tryFirst: "rate-and-power",
  },
  "rate-never-switches": {
    description: "The keyboard stays in GFSK on a weak link",
    defects: { keyboard: { rateNeverSwitches: true } },
    tryFirst: "rate-and-power",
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
    tryFirst: "reconnect",
  },
  "no-keep-alive": {
    description: "The keyboard sends no keep-alives while a key is held",
    defects: { keyboard: { noKeepAlive: true } },
    tryFirst: "reconnect",
  },
  "no-stuck-key-guard": {
    description: "The bridge never releases the key of a keyboard that has gone silent",
    defects: { bridge: { noStuckKeyGuard: true } },
    tryFirst: "reconnect",
  },
  "no-noise-hop": {
    description: "The bridge stays on a jammed channel",
    defects: { bridge: { noNoiseHop: true } },
    tryFirst: "reconnect",
  },
  "bridge-wrong-hop-order": {
    description: "The bridge hops in the order of another PIN",
    defects: { bridge: { wrongHopOrder: true } },
    tryFirst: "reconnect",
  },
  "keyboard-wrong-hop-order": {
    description: "The keyboard searches in the order of another PIN",
    defects: { keyboard: { wrongHopOrder: true } },
    tryFirst: "reconnect",
  },
  "always-accepts-kissbind": {
    description: "The bridge answers KISSBind although it is bound",
    defects: { bridge: { alwaysAcceptsKissBind: true } },
    tryFirst: "bind-timing",
  },
  "bridge-forgets-bind": {
    description: "The bridge does not store its bind flags in flash",
    defects: { bridge: { forgetsBind: true } },
    tryFirst: "bind-timing",
  },
  "keyboard-ignores-unbind": {
    description: "The keyboard ignores its unbind gesture",
    defects: { keyboard: { ignoresUnbind: true } },
    tryFirst: "bind-timing",
  },
  "mouse-ignores-unbind": {
    description: "The mouse ignores its unbind gesture",
    defects: { mouse: { ignoresUnbind: true } },
    tryFirst: "bind-timing",
  },
  "bridge-ignores-unbind": {
    description: "The bridge ignores its unbind gesture",
    defects: { bridge: { ignoresUnbind: true } },
    tryFirst: "bind-timing",
  },
  "kissbind-built-out": {
    description: "The keyboard's firmware was built without KISSBind",
    values: { "keyboard.kissBind": 0 },
    tryFirst: "bind-timing",
  },
  "no-briefcase-mode": {
    description: "The mouse looks for its bridge for ever",
    values: { "mouse.connectAttempts": 1e6 },
    tryFirst: "reconnect",
  },
  "slow-keyboard-reports": {
    description: "The keyboard holds each report back for 8 ms",
    defects: { keyboard: { extraReportDelayMs: 8 } },
    tryFirst: "latency",
  },
  "slow-bridge-reports": {
    description: "The bridge holds each report back for 8 ms",
    defects: { bridge: { extraReportDelayMs: 8 } },
    tryFirst: "latency",
  },
  "slow-mouse-reports": {
    description: "The mouse holds each report back for 40 ms",
    defects: { mouse: { extraReportDelayMs: 40 } },
    tryFirst: "latency",
  },
  "open-column": {
    description: "The track of matrix column 4 is cracked",
    defects: { keyboard: { openColumns: [4] } },
  },
  "open-row": {
    description: "The track of matrix row 5 is cracked",
    defects: { keyboard: { openRows: [5] } },
  },
  "shorted-rows": {
    description: "Solder joins matrix rows 5 and 6",
    defects: { keyboard: { shortedRows: [5, 6] } },
  },
  "stuck-key": {
    description: "The K key never opens",
    defects: { keyboard: { stuckKey: "K" } },
  },
  "swapped-keys": {
    description: "The key table has Y and Z the wrong way round",
    defects: { keyboard: { swappedKeys: ["Y", "Z"] } },
  },
  "chattering-key": {
    description: "The E key bounces for longer than the debounce",
    defects: { keyboard: { chatteringKey: "E" } },
  },
  "no-ghost-detection": {
    description: "The keyboard reports the phantom fourth key of a ghost pattern",
    defects: { keyboard: { noGhostDetection: true } },
    tryFirst: "conformance",
  },
  "stuck-bind-button": {
    description: "The keyboard's Bind button never opens",
    defects: { keyboard: { stuckContacts: ["bind"] } },
  },
  "dead-bridge-bind-button": {
    description: "The bridge's Bind button makes no contact",
    defects: { bridge: { deadContacts: ["bind"] } },
  },
  "both-bind-buttons-dead": {
    description: "Neither the mouse's Bind button nor the bridge's makes contact, which KISSBind hides",
    defects: { mouse: { deadContacts: ["bind"] }, bridge: { deadContacts: ["bind"] } },
  },
  "dead-mouse-button": {
    description: "The mouse's right button makes no contact",
    defects: { mouse: { deadContacts: ["right"] } },
  },
  "stuck-mouse-button": {
    description: "The mouse's left button never opens",
    defects: { mouse: { stuckContacts: ["left"] } },
  },
  "bridged-test-pins": {
    description: "Solder joins the mouse's test pins, so it starts in test mode",
    defects: { mouse: { stuckContacts: ["testPins"] } },
  },
  "dead-axis": {
    description: "The mouse's sensor gives no Y counts",
    defects: { mouse: { deadAxis: "y" } },
  },
  "inverted-axis": {
    description: "The mouse's X axis runs backwards",
    defects: { mouse: { invertedAxis: "x" } },
  },
  "mouse-forgets-bind": {
    description: "The mouse does not store its bind in flash",
    defects: { mouse: { forgetsBind: true } },
  },
  "detuned-antenna": {
    description: "The bridge loses 25 dB both ways above channel 60",
    defects: {
      bridge: { transmitLoss: { db: 25, aboveChannel: 60 }, receiveLoss: { db: 25, aboveChannel: 60 } },
    },
  },
  "deaf-on-low-channels": {
    description: "The keyboard's receiver is 25 dB less sensitive below channel 10",
    defects: { keyboard: { receiveLoss: { db: 25, belowChannel: 10 } } },
  },
  "slow-oscillator": {
    description: "The keyboard's timers run 30 % slow",
    values: { "keyboard.oscillatorError": 0.3 },
    tryFirst: "current",
  },
  "short-bind-dwell": {
    description: "The bridge spends 200 ms on each bind channel, not 320 ms",
    values: { "bridge.bindDwellMs": 200 },
    tryFirst: "bind-timing",
  },
};
