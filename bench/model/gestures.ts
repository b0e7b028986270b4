// How each event of the protocol machines is brought about with the fixtures.

import type {
  BridgeEventType,
  HidEventType,
  HidName,
  ParameterName,
  UnitName,
} from "../../firmware-model/index.js";
import { CHANNEL_COUNT, SUBSET_SIZE } from "../../firmware-model/protocol/network-id.js";
import type { Role } from "../config/roles.js";
import { bindRoles, type Device, type DeviceTiming } from "../device/device.js";
import type { HandleOf } from "../scenario/handles.js";

export interface Hands {
  readonly device: Device;
  readonly timing: DeviceTiming;
  /** Undefined unless it is wired and the step may use it. */
  find<R extends Role>(role: R): HandleOf<R> | undefined;
  use<R extends Role>(role: R): HandleOf<R>;
  value(name: ParameterName): number;
  sleep(durationMs: number): Promise<void>;
  /** Waits until the unit has been without power for long enough to restart. */
  awaitDischarge(unit: UnitName): Promise<void>;
  reachBridge(mode: "off" | "data" | "bind"): Promise<void>;
}

export interface Gesture {
  /** It can be performed with any one of these sets of fixtures. */
  readonly needs: readonly (readonly Role[])[];
  /** `from` is the mode that the unit is leaving. */
  perform(hands: Hands, from: string): Promise<unknown>;
}

const ENUMERATION_MS = 5000;
// The guide's times are approximate, so waits are this much longer than the model's.
const MARGIN = 1.2;
const BY_ITSELF: Gesture["needs"] = [[]];

/** Holds some inputs closed while something else is done. */
async function whileHolding(
  inputs: readonly ({ on(): Promise<unknown>; off(): Promise<unknown> } | undefined)[],
  work: () => Promise<unknown>,
  pause?: () => Promise<void>,
): Promise<void> {
  for (const input of inputs) {
    await input?.on();
    await pause?.();
  }
  await work();
  for (const input of inputs) await input?.off();
}

function keyInput(
  hands: Hands,
  name: string,
): { on(): Promise<unknown>; off(): Promise<unknown> } | undefined {
  const matrix = hands.find("keyboard.matrix");
  return matrix && { on: () => matrix.down(name), off: () => matrix.up(name) };
}

function powerGestures(unit: UnitName): Record<"POWER_ON" | "POWER_OFF", Gesture> {
  const role = unit === "bridge" ? "bridge.power" : (`${unit}.battery` as const);
  return {
    POWER_ON: {
      needs: [[role]],
      async perform(hands) {
        await hands.awaitDischarge(unit);
        await hands.use(role).on();
        await hands.sleep(hands.timing.bootMs);
      },
    },
    POWER_OFF: { needs: [[role]], perform: (hands) => hands.use(role).off() },
  };
}

function testModeGesture(unit: HidName): Gesture {
  const battery = `${unit}.battery` as const;
  const byPins = [battery, `${unit}.testPins`] as const;
  return {
    needs: unit === "mouse" ? [byPins] : [byPins, [battery, "keyboard.matrix", "keyboard.bind"]],
    perform(hands, from) {
      // A keyboard's build decides which of its two gestures works, so both are made where they can be.
      const sleepKey =
        unit === "keyboard" && hands.find("keyboard.bind") ? keyInput(hands, "Sleep") : undefined;
      const inputs = [hands.find(`${unit}.testPins`), sleepKey, sleepKey && hands.find("keyboard.bind")];
      return whileHolding(inputs, () => powerGestures(unit).POWER_ON.perform(hands, from));
    },
  };
}

function harmlessKey({ keys }: Device): string {
  return (keys.find(({ name }) => name === "RightShift") ?? keys[0])?.name ?? "";
}

function bindGesture(device: Device, unit: UnitName): Gesture {
  const roles = bindRoles(device, unit);
  const { contacts = [], keys = [], holdMs = 0 } = device.bindGestures[unit] ?? {};
  return {
    needs: roles ? [roles] : [],
    perform(hands) {
      // The profile allows only contacts that this unit has, and all contacts work alike.
      const [last, ...others] = contacts.map((contact) => hands.use(`${unit}.${contact}` as "bridge.bind"));
      const held = [...keys.map((name) => keyInput(hands, name)), ...others];
      return whileHolding(held, () => last?.press(holdMs) ?? hands.sleep(holdMs));
    },
  };
}

function wakeGesture(unit: HidName): Gesture {
  return {
    needs: [[unit === "keyboard" ? "keyboard.matrix" : "mouse.middle"]],
    perform: (hands) =>
      unit === "keyboard"
        ? hands.use("keyboard.matrix").tap(harmlessKey(hands.device), hands.timing.keyPressMs)
        : hands.use("mouse.middle").press(hands.timing.buttonPressMs),
  };
}

export function hidGestures(device: Device, unit: HidName): Partial<Record<HidEventType, Gesture>> {
  const bind = `${unit}.bind` as const;
  const pressBind = (hands: Hands): Promise<unknown> => hands.use(bind).press(hands.timing.buttonPressMs);
  const wake = wakeGesture(unit);
  const bindSweepMs = ({ value }: Hands): number => value("hid.bindChannelMs") * SUBSET_SIZE;
  return {
    ...powerGestures(unit),
    POWER_ON_IN_TEST: testModeGesture(unit),
    ACTIVITY: wake,
    BIND_BUTTON: bindGesture(device, unit),
    UNBIND_GESTURE: {
      needs: [unit === "keyboard" ? [bind, "keyboard.matrix"] : [bind, "mouse.right", "mouse.middle"]],
      perform(hands) {
        const held =
          unit === "keyboard"
            ? [keyInput(hands, "Escape"), keyInput(hands, "Delete")]
            : [hands.use("mouse.right"), hands.use("mouse.middle")];
        // Each must have been scanned and debounced before the next closes.
        return whileHolding(
          held,
          () => pressBind(hands),
          () => hands.sleep(hands.timing.buttonPressMs),
        );
      },
    },
    BIND_RESPONSE: {
      needs: bindGesture(device, "bridge").needs,
      async perform(hands) {
        await hands.reachBridge("bind");
        await hands.sleep(MARGIN * (2 * bindSweepMs(hands) + hands.value("hid.afterBindWaitMs")));
      },
    },
    KISSBIND_RESPONSE: {
      needs: BY_ITSELF,
      async perform(hands) {
        await hands.reachBridge("data");
        await hands.sleep(
          MARGIN * hands.value("hid.bindChannelMs") * CHANNEL_COUNT * hands.value("link.pnCodeCount"),
        );
      },
    },
    CONNECTED: {
      needs: BY_ITSELF,
      async perform(hands) {
        await hands.reachBridge("data");
        const twoPassesMs = 2 * hands.value("hid.reconnectChannelMs") * SUBSET_SIZE;
        await hands.sleep(Math.max(MARGIN * twoPassesMs, hands.timing.connectMs));
      },
    },
    LINK_LOST: {
      needs: wake.needs.map((roles) => [...roles, "bridge.power"]),
      async perform(hands, from) {
        await hands.reachBridge("off");
        await wake.perform(hands, from);
        // One round of retries in each data mode; a try takes about as long as one on a reconnect.
        await hands.sleep(
          MARGIN * 2 * hands.value("link.dataRetries") * hands.value("hid.reconnectChannelMs"),
        );
      },
    },
    GAVE_UP: {
      needs: [["bridge.power"]],
      async perform(hands, from) {
        await hands.reachBridge("off");
        const searchMs =
          from === "reconnect"
            ? hands.value(`${unit}.txTimeoutMs`)
            : bindSweepMs(hands) * hands.value("hid.bindPasses");
        await hands.sleep(MARGIN * searchMs);
      },
    },
  };
}

export function bridgeGestures(device: Device): Partial<Record<BridgeEventType, Gesture>> {
  const power = powerGestures("bridge");
  return {
    ...power,
    POWER_ON: {
      needs: power.POWER_ON.needs,
      async perform(hands, from) {
        await power.POWER_ON.perform(hands, from);
        // Reports sent before the host has enumerated the bridge would be lost.
        await hands.find("bridge.usb")?.waitUntilAttached(ENUMERATION_MS);
      },
    },
    POWER_ON_IN_TEST: {
      needs: [["bridge.power", "bridge.bind"]],
      perform: (hands, from) =>
        whileHolding([hands.use("bridge.bind")], () => power.POWER_ON.perform(hands, from)),
    },
    BIND_BUTTON: bindGesture(device, "bridge"),
    UNBIND_GESTURE: {
      needs: [["bridge.bind"]],
      perform: (hands) => hands.use("bridge.bind").press(MARGIN * hands.value("bridge.unbindHoldMs")),
    },
    CHANNEL_CLEAR: {
      needs: BY_ITSELF,
      perform: (hands) => hands.sleep(MARGIN * 2 * hands.value("bridge.pingDwellMs")),
    },
    GAVE_UP: {
      needs: BY_ITSELF,
      perform: ({ sleep, value }) =>
        sleep(MARGIN * value("bridge.bindDwellMs") * SUBSET_SIZE * value("bridge.bindPasses")),
    },
  };
}
