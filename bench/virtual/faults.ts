import { BRIDGE_FAULTS } from "./faults/bridge.js";
import type { Catalogue } from "./faults/fault.js";
import { KEYBOARD_FAULTS } from "./faults/keyboard.js";
import { MOUSE_FAULTS } from "./faults/mouse.js";

export type { Fault } from "./faults/fault.js";

export const FAULTS: Catalogue = { ...KEYBOARD_FAULTS, ...MOUSE_FAULTS, ...BRIDGE_FAULTS };
