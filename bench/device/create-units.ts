import {
  CY4672_KEYS,
  createKit,
  createStandIn,
  type Kit,
  type KitOptions,
  radioKey,
} from "../../firmware-model/index.js";
import type { Device } from "./device.js";

/** Model units of a device, for the virtual bench or for a prediction. */
export function createUnits(device: Device, options: KitOptions): Kit {
  const keys = device.keys === CY4672_KEYS ? CY4672_KEYS : device.keys.map(radioKey);
  if (device.wirelessUsb) return createKit({ ...options, keyLayout: { keys } });
  const { usb = { vendorId: 0, productId: 0 }, keyReport, bindGestures } = device;
  return createStandIn(options, { keys, usb, keyReport, bindGestures });
}
