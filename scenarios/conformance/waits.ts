// How long the model's timed transitions take.

import type { Model } from "hidbench";
import { CHANNELS, CHANNELS_IN_SUBSET } from "../shared/wireless-usb.js";

// A request that is lost costs another sweep.
const KISSBIND_SWEEPS = 3;

export function kissBindMs({ value }: Model): number {
  return KISSBIND_SWEEPS * CHANNELS * value("link.pnCodeCount") * value("hid.bindChannelMs");
}

export function hidBindMs({ value }: Model): number {
  return CHANNELS_IN_SUBSET * value("hid.bindPasses") * value("hid.bindChannelMs");
}

export function bridgeBindMs({ value }: Model): number {
  return CHANNELS_IN_SUBSET * value("bridge.bindPasses") * value("bridge.bindDwellMs");
}

export function briefcaseMs({ value }: Model): number {
  const roundMs = CHANNELS_IN_SUBSET * value("hid.reconnectPasses") * value("hid.reconnectChannelMs");
  return value("mouse.connectAttempts") * (roundMs + value("mouse.connectPauseMs"));
}
