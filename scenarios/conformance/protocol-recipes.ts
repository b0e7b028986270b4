import type { HidName, Role } from "hidbench";
import { HIDS } from "../shared/fixtures.js";
import { MARGIN } from "./context.js";
import { wait } from "./moves.js";
import { bindAgain, type Edge, nudgeOf, OTHER_BUILD, type Recipe, type Workbench } from "./recipe.js";
import { bridgeBindMs, briefcaseMs, hidBindMs, kissBindMs } from "./waits.js";

/** Pressing the gesture's keys or buttons wakes a unit, so they are held until it is asleep again. */
function unbindInSleep(unit: HidName, { model }: Workbench): string {
  if (unit === "mouse") return `hold:right hold:middle ${wait(MARGIN * briefcaseMs(model))} peek mouse.bind`;
  // Keep-alives would wake a keyboard for ever, but none is sent for a ghost pattern that is there at power-on.
  return "keyboard.off down:Escape down:Delete down:A down:F keyboard.on wait:1 peek keyboard.bind";
}

export function hidProtocolRecipe(unit: HidName, workbench: Workbench): Recipe {
  const { model, isWired } = workbench;
  const nudge = nudgeOf(unit, workbench);
  const echo = isWired("radio.tester") ? "echo" : "";
  // A unit that finds its bridge leaves reconnect within milliseconds. With a report to send and no bridge, it stays.
  const loseLink = `rest bridge.off ${nudge} peek`;
  const acceptKissBind = `bridge.on bridge.unbind ${wait(kissBindMs(model))}`;
  const causes: Record<string, string> = {
    POWER_ON: `${unit}.on`,
    POWER_ON_IN_TEST: `${unit}.test`,
    POWER_OFF: `${unit}.off`,
    BIND_BUTTON: `${unit}.bind`,
    UNBIND_GESTURE: `${unit}.unbind`,
    BIND_RESPONSE: "bridge.bind rest",
    KISSBIND_RESPONSE: acceptKissBind,
    CONNECTED: "rest",
    LINK_LOST: loseLink,
    GAVE_UP: "rest",
    ACTIVITY: `bridge.on ${nudge}`,
  };
  const witnesses: Record<string, string> = {
    off: `peek ${nudge} peek bridge.on ${unit}.on ${nudge} peek`,
    bind: `peek bridge.on bridge.bind rest ${nudge} rest`,
    // At first the bridge must refuse, as it has been bound.
    kissBind: `${wait(kissBindMs(model))} peek ${acceptKissBind} ${nudge} rest`,
    halted: `rest ${nudge} rest bridge.on ${unit}.off ${unit}.on peek ${nudge} peek`,
    test: `${echo} ${nudge} peek`,
  };
  return {
    opening: "bridge.on",
    cause({ from, event }, isGoal) {
      if (from === "bind" && event === "BIND_BUTTON") return bindAgain(unit, hidBindMs(model));
      if (from === "asleep" && event === "UNBIND_GESTURE") return unbindInSleep(unit, workbench);
      const mustStay = from === "reconnect" && (event === "GAVE_UP" || (isGoal && event !== "CONNECTED"));
      if (mustStay) return `${loseLink} ${causes[event]}`;
      return `${isGoal && from !== "off" ? "peek" : ""} ${causes[event]}`;
    },
    witness: ({ from, to }) =>
      `${from === "test" ? echo : ""} ${witnesses[to] ?? `rest bridge.on ${nudge} peek`}`,
    seenBy({ from, event, to }): Role[] {
      if (from === "test" || to === "test") return isWired("radio.tester") ? [] : [`${unit}.meter`];
      const showsOnUsb = from === "data" || ["data", "bind", "reconnect"].includes(to);
      return showsOnUsb && event !== "LINK_LOST" && from !== to ? [] : [`${unit}.meter`];
    },
    obstacle: ({ from, to }) =>
      [from, to].includes("test") && !model.value(`${unit}.mfgTestCode`) ? OTHER_BUILD : undefined,
  };
}

function bridgeObstacle({ from, event, to }: Edge, peer: HidName, { model }: Workbench): string | undefined {
  if (from === "ping" && !event.startsWith("CHANNEL_"))
    return "ping mode is over in about 10 ms: a relay cannot be aimed at it, nor an instrument show that it hit";
  if ([from, to].includes("test") && !model.value("bridge.mfgTestCode")) return OTHER_BUILD;
  const hasKissBind = model.value("bridge.kissBind") && model.value(`${peer}.kissBind`);
  return /UNBIND|KISSBIND/.test(event) && !hasKissBind ? OTHER_BUILD : undefined;
}

export function bridgeRecipe(workbench: Workbench): Recipe {
  const { model, isWired } = workbench;
  const canNudge = (unit: HidName): boolean =>
    isWired(`${unit}.battery`) && (unit === "mouse" || isWired("keyboard.matrix"));
  const peer = HIDS.find(canNudge) ?? "keyboard";
  const nudge = nudgeOf(peer, workbench);
  const echo = isWired("radio.tester") ? "echo" : "";
  // The bind flags show only in whether a unit that has forgotten the bridge is taken back.
  const tryKissBind = `${peer}.on ${peer}.unbind ${peer}.off ${peer}.on ${wait(kissBindMs(model))} ${nudge} peek`;
  const causes: Record<string, string> = {
    POWER_ON: "bridge.on",
    POWER_ON_IN_TEST: "bridge.test",
    POWER_OFF: "peek bridge.off",
    BIND_BUTTON: "bridge.bind",
    UNBIND_GESTURE: "peek bridge.unbind",
    CHANNEL_CLEAR: "peek",
    CHANNEL_BUSY: "bridge.off hum bridge.on",
    NOISE: "hum peek jam",
    CORRUPTION: "keyboard.on rest garble rest",
    BIND_REQUEST: `peek ${peer}.on ${peer}.bind`,
    KISSBIND_REQUEST: `bridge.unbind ${tryKissBind}`,
    GAVE_UP: "peek rest",
  };
  return {
    opening: "",
    cause: ({ from, event }) =>
      from === "bind" && event === "BIND_BUTTON"
        ? bindAgain("bridge", bridgeBindMs(model))
        : `${causes[event]}`,
    witness({ from, event, to }) {
      if (/UNBIND|KISSBIND/.test(event)) return `rest ${tryKissBind}`;
      if (to === "off") return `${from === "test" ? echo : ""} peek bridge.on ${peer}.on ${nudge} peek`;
      return `${to === "test" ? echo : ""} peek ${peer}.on ${nudge} peek`;
    },
    seenBy: () => [],
    obstacle: (edge) => bridgeObstacle(edge, peer, workbench),
  };
}
