import { MARGIN } from "./context.js";
import { wait } from "./moves.js";
import { type Edge, nudgeOf, OTHER_BUILD, type Recipe, type Workbench } from "./recipe.js";

export function keyboardApplicationRecipe(workbench: Workbench): Recipe {
  const nudge = nudgeOf("keyboard", workbench);
  // These are the keys of the test chord. LeftCtrl, RightCtrl and F1 alone make a ghost pattern.
  const causes: Record<string, string> = {
    START: "keyboard.on",
    STOP: "keyboard.off",
    KEY: "peek down:LeftCtrl peek",
    ALL_SENT: "rest",
    GHOST: "down:RightCtrl down:F1 peek",
    GHOST_CLEARED: "up:F1 down:RightAlt",
    ESCAPE: "tap:Escape",
  };
  const chordFrom: Record<string, string> = {
    active: "down:LeftAlt down:RightAlt down:RightCtrl down:F1 rest",
    ghosted: "down:LeftAlt down:RightAlt rest",
  };
  return {
    opening: "bridge.on",
    cause: ({ from, event }) => `${event === "TEST_CHORD" ? chordFrom[from] : causes[event]}`,
    witness: ({ to }) => `peek rest ${to === "off" ? "keyboard.on" : ""} ${nudge} rest`,
    seenBy: ({ event }) => (event === "ALL_SENT" ? ["keyboard.meter"] : []),
    obstacle: ({ from, to }) =>
      [from, to].includes("typingTest") && !workbench.model.value("keyboard.testModes")
        ? OTHER_BUILD
        : undefined,
  };
}

export function mouseApplicationRecipe(workbench: Workbench): Recipe {
  const { model } = workbench;
  const click = nudgeOf("mouse", workbench);
  const causes: Record<string, string> = {
    START: "mouse.on",
    START_DRAWING: "hold:left hold:right mouse.on rest",
    STOP: "mouse.off",
    CONNECTED: "",
    DISCONNECTED: "mouse.bind",
    ATTEMPTS_USED_UP: `rest bridge.off ${click} rest bridge.on rest`,
    MOTION: "roll",
    BUTTON: click,
    BATTERY_FLAT: "mouse.flat rest",
  };
  const stillFrom: Record<string, string> = {
    active: "rest",
    rest1: `${wait(MARGIN * model.value("mouse.rest2AfterMs"))} rest`,
    rest2: `${wait(MARGIN * model.value("mouse.rest3AfterMs"))} rest`,
  };
  const causeOf = ({ from, event }: Edge): string | undefined => {
    if (event === "STILL") return stillFrom[from];
    // A moving mouse finds out that its bridge has gone. A resting one leaves it only to bind.
    const givesUp = from === "active" && event === "DISCONNECTED";
    return givesUp ? `bridge.off ${wait(model.expect("mouse.txTimeoutMs").max)}` : causes[event];
  };
  /** Keeps the mouse in a state that it would leave at once. */
  const stay = ({ from, event }: Edge): string => {
    if (from === "active") return "roll peek";
    return from === "disconnected" && event === "STOP" ? "mouse.bind peek" : "";
  };
  return {
    opening: "bridge.on",
    cause: (edge, isGoal) => `${isGoal ? stay(edge) : ""} ${causeOf(edge)}`,
    witness({ from, event, to }) {
      if (to === "off") return `peek rest ${from === "flat" ? "mouse.fresh" : ""} mouse.on ${click} rest`;
      if (event !== "DISCONNECTED") return `peek ${click} rest`;
      return `peek ${from === "active" ? "bridge.on" : "bridge.bind"} rest ${click} rest`;
    },
    // The rest modes differ in nothing but current, and in how soon motion is noticed.
    seenBy: ({ from, to }) =>
      /rest|briefcase|active disconnected/.test(`${from} ${to}`) ? ["mouse.meter"] : [],
    obstacle: () => undefined,
  };
}
