// The protocol's modes (CY4672 guide, pp. 16-20 and 26-28). Timers and sweeps run outside and send events.

import { assign, setup } from "xstate";
import type { BridgeEventType, HidEventType } from "../modes.js";

export interface HidContext {
  /** Flash holds a bridge's MID. */
  readonly bound: boolean;
  /** The firmware was built with KISSBind, which brings unbind with it. */
  readonly kissBind: boolean;
}

const WHILE_HID_RUNS = {
  POWER_OFF: "off",
  BIND_BUTTON: "bind",
  UNBIND_GESTURE: { guard: "hasKissBind", target: "halted", actions: "forgetBridge" },
} as const;

export const hidProtocolMachine = setup({
  types: {
    context: {} as HidContext,
    input: {} as Partial<HidContext> | undefined,
    events: {} as { type: HidEventType },
  },
  guards: {
    isBound: ({ context }) => context.bound,
    hasKissBind: ({ context }) => context.kissBind,
  },
  actions: {
    rememberBridge: assign({ bound: true }),
    forgetBridge: assign({ bound: false }),
  },
}).createMachine({
  id: "hidProtocol",
  context: ({ input }) => ({ bound: input?.bound ?? false, kissBind: input?.kissBind ?? true }),
  initial: "off",
  states: {
    off: {
      on: {
        POWER_ON: [
          { guard: "isBound", target: "reconnect" },
          { guard: "hasKissBind", target: "kissBind" },
          { target: "idle" },
        ],
        POWER_ON_IN_TEST: "test",
      },
    },
    idle: { on: WHILE_HID_RUNS },
    kissBind: {
      on: {
        KISSBIND_RESPONSE: { target: "reconnect", actions: "rememberBridge" },
        GAVE_UP: "asleep",
        ...WHILE_HID_RUNS,
      },
    },
    bind: {
      on: {
        BIND_RESPONSE: { target: "reconnect", actions: "rememberBridge" },
        GAVE_UP: [{ guard: "isBound", target: "reconnect" }, { target: "idle" }],
        ...WHILE_HID_RUNS,
      },
    },
    reconnect: { on: { CONNECTED: "data", GAVE_UP: "asleep", ...WHILE_HID_RUNS } },
    data: { on: { LINK_LOST: "reconnect", ...WHILE_HID_RUNS } },
    asleep: {
      on: {
        ACTIVITY: [{ guard: "isBound", target: "reconnect" }, { target: "kissBind" }],
        ...WHILE_HID_RUNS,
      },
    },
    halted: { on: { POWER_OFF: "off" } },
    test: { on: { POWER_OFF: "off" } },
  },
});

const WHILE_BRIDGE_RUNS = { POWER_OFF: "off", BIND_BUTTON: "bind" } as const;

export const bridgeMachine = setup({
  types: { events: {} as { type: BridgeEventType } },
}).createMachine({
  id: "bridge",
  initial: "off",
  states: {
    off: { on: { POWER_ON: "ping", POWER_ON_IN_TEST: "test" } },
    ping: {
      on: { CHANNEL_CLEAR: "data", CHANNEL_BUSY: "ping", UNBIND_GESTURE: "ping", ...WHILE_BRIDGE_RUNS },
    },
    data: {
      on: {
        NOISE: "ping",
        CORRUPTION: "ping",
        KISSBIND_REQUEST: "data",
        UNBIND_GESTURE: "data",
        ...WHILE_BRIDGE_RUNS,
      },
    },
    bind: { on: { BIND_REQUEST: "ping", GAVE_UP: "ping", UNBIND_GESTURE: "bind", ...WHILE_BRIDGE_RUNS } },
    test: { on: { POWER_OFF: "off" } },
  },
});
