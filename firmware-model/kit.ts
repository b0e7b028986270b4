import type { Defects } from "./defects.js";
import type { ModeOf } from "./machines/graph.js";
import type { HidName, Transition, UnitName } from "./modes.js";
import type { ParameterValues } from "./parameters/parameters.js";
import { CY4672_KEYS, type KeyLayout } from "./protocol/keys.js";
import { networkIdOf } from "./protocol/network-id.js";
import type { RadioMedium } from "./radio/medium.js";
import type { SentPacket } from "./radio/transceiver.js";
import { randomBytes } from "./random.js";
import type { Scheduler } from "./scheduler.js";
import type { BridgeTerminals, KeyboardTerminals, MouseTerminals } from "./terminals.js";
import type { Surroundings } from "./units/board.js";
import { Bridge } from "./units/bridge.js";
import { Keyboard } from "./units/keyboard.js";
import { Mouse } from "./units/mouse.js";

export interface KitOptions {
  readonly scheduler: Scheduler;
  readonly medium: RadioMedium;
  readonly values: ParameterValues;
  /** With `fixtureIndex`, decides the manufacturing IDs and the TEA key. */
  readonly seed: number;
  /** The kit's place in a row of fixtures that share the medium. */
  readonly fixtureIndex?: number;
  /** Whether the three are already bound to each other. Out of the box they are not. */
  readonly bound?: boolean;
  readonly defects?: Defects;
  /** The kit's own if left out. */
  readonly keyLayout?: KeyLayout;
  /** For a model that must use the channels of a known bridge. */
  readonly bridgeMid?: Uint8Array;
}

export interface Kit {
  readonly keyboard: KeyboardTerminals;
  readonly mouse: MouseTerminals;
  readonly bridge: BridgeTerminals;
  readonly mids: Readonly<Record<UnitName, Uint8Array>>;
  onTransition(listener: (transition: Transition) => void): void;
  onPacket(listener: (packet: SentPacket) => void): void;
  modeOf<Unit extends UnitName>(unit: Unit): ModeOf<Unit>;
  applicationStateOf(unit: HidName): string;
  /** For the bridge: whether either of its bind flags is set. */
  isBound(unit: UnitName): boolean;
  /** Gives the bridge data for the keyboard, which collects it with its next report. */
  queueBackChannel(payload: Uint8Array): void;
  onBackChannel(listener: (payload: Uint8Array) => void): void;
}

function broadcast<Value>(): { listen(listener: (value: Value) => void): void; emit(value: Value): void } {
  const listeners: ((value: Value) => void)[] = [];
  return {
    listen: (listener) => listeners.push(listener),
    emit: (value) => {
      for (const listener of listeners) listener(value);
    },
  };
}

/** A keyboard, a mouse and a bridge, all unpowered. */
export function createKit(options: KitOptions): Kit {
  const { scheduler, medium, values, seed, fixtureIndex = 0, defects = {} } = options;
  const transitions = broadcast<Transition>();
  const packets = broadcast<SentPacket>();
  const backChannel = broadcast<Uint8Array>();
  const surroundings: Surroundings = {
    scheduler,
    medium,
    values,
    fixtureIndex,
    keyLayout: options.keyLayout ?? { keys: CY4672_KEYS },
    onTransition: transitions.emit,
    onPacket: packets.emit,
  };
  const midOf = (unit: UnitName): Uint8Array => randomBytes(seed, `${unit} ${fixtureIndex}`, 4);
  const mids = {
    keyboard: midOf("keyboard"),
    mouse: midOf("mouse"),
    bridge: options.bridgeMid ?? midOf("bridge"),
  };

  const hids = {
    keyboard: new Keyboard(surroundings, mids.keyboard, defects.keyboard ?? {}, backChannel.emit),
    mouse: new Mouse(surroundings, mids.mouse, defects.mouse ?? {}),
  };
  const bridge = new Bridge(surroundings, {
    mid: mids.bridge,
    network: networkIdOf(mids.bridge, values["link.pnCodeCount"]),
    teaKey: randomBytes(seed, `TEA key ${fixtureIndex}`, 16),
    defects: defects.bridge ?? {},
  });
  if (options.bound) {
    for (const name of ["keyboard", "mouse"] as const) {
      hids[name].link.bindTo(mids.bridge);
      bridge.data.bindFlags.add(name);
    }
  }
  const modeOf = (unit: UnitName): string =>
    unit === "bridge" ? bridge.machine.state : hids[unit].link.mode;

  return {
    ...hids,
    bridge,
    mids,
    onTransition: transitions.listen,
    onPacket: packets.listen,
    modeOf: modeOf as Kit["modeOf"],
    applicationStateOf: (unit) => hids[unit].application.state,
    isBound: (unit) => (unit === "bridge" ? bridge.data.bindFlags.size > 0 : hids[unit].link.isBound),
    queueBackChannel: (payload) => bridge.data.queueBackChannel(payload),
    onBackChannel: backChannel.listen,
  };
}
