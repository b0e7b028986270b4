// What keyboard and mouse do above the protocol (CY4672 guide, pp. 43-46 and 62-64).
// `off` means that the application is not running: no power, halted, or in the MTK mode.

import { setup } from "xstate";

export type KeyboardState = "off" | "idle" | "active" | "ghosted" | "typingTest";
export type KeyboardEventType =
  "START" | "STOP" | "KEY" | "ALL_SENT" | "GHOST" | "GHOST_CLEARED" | "TEST_CHORD" | "ESCAPE";

export const keyboardApplicationMachine = setup({
  types: { events: {} as { type: KeyboardEventType } },
}).createMachine({
  id: "keyboardApplication",
  initial: "off",
  states: {
    off: { on: { START: "idle" } },
    idle: { on: { KEY: "active", STOP: "off" } },
    active: { on: { ALL_SENT: "idle", GHOST: "ghosted", TEST_CHORD: "typingTest", STOP: "off" } },
    // The test chord is itself a ghost pattern.
    ghosted: { on: { GHOST_CLEARED: "active", TEST_CHORD: "typingTest", STOP: "off" } },
    typingTest: { on: { ESCAPE: "active", STOP: "off" } },
  },
});

/** `flat` is the guide's Off state, which an empty battery brings about. */
export type MouseState =
  "off" | "disconnected" | "active" | "rest1" | "rest2" | "rest3" | "briefcase" | "flat" | "drawingTest";
export type MouseEventType =
  | "START"
  | "START_DRAWING"
  | "STOP"
  | "CONNECTED"
  | "DISCONNECTED"
  | "ATTEMPTS_USED_UP"
  | "MOTION"
  | "BUTTON"
  | "STILL"
  | "BATTERY_FLAT";

const WHILE_CONNECTED = { DISCONNECTED: "disconnected", STOP: "off" } as const;
const WHILE_RESTING = {
  MOTION: "active",
  BUTTON: "active",
  BATTERY_FLAT: "flat",
  ...WHILE_CONNECTED,
} as const;

export const mouseApplicationMachine = setup({
  types: { events: {} as { type: MouseEventType } },
}).createMachine({
  id: "mouseApplication",
  initial: "off",
  states: {
    off: { on: { START: "disconnected", START_DRAWING: "drawingTest" } },
    disconnected: { on: { CONNECTED: "active", ATTEMPTS_USED_UP: "briefcase", STOP: "off" } },
    active: { on: { STILL: "rest1", ...WHILE_CONNECTED } },
    rest1: { on: { STILL: "rest2", ...WHILE_RESTING } },
    rest2: { on: { STILL: "rest3", ...WHILE_RESTING } },
    rest3: { on: WHILE_RESTING },
    briefcase: { on: { BUTTON: "disconnected", STOP: "off" } },
    flat: { on: { STOP: "off" } },
    drawingTest: { on: { STOP: "off" } },
  },
});
