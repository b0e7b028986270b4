// Input that makes a unit send a known number of packets.

import type { HidName, Model, Role, SampleBlock } from "hidbench";
import type { ModeContext } from "../shared/exercise.js";
import { wired } from "../shared/fixtures.js";
import { probeKeys } from "../shared/probe.js";

/** For the fixture to move its key, beyond the device's own times. */
const KEY_SLACK_MS = 15;
/** For the fixture to start and stop, and for the last packet to go out. */
const MARGIN_MS = 150;

export function trafficRoles(unit: HidName): Role[] {
  return [`${unit}.battery`, `${unit}.meter`, unit === "keyboard" ? "keyboard.matrix" : "mouse.motion"];
}

export function encryptionOf(unit: HidName, model: Model): number {
  return unit === "keyboard" ? model.value("link.encryption") : 0;
}

function packetMs({ device, model }: ModeContext, unit: HidName): number {
  const { keyPressMs, keyGapMs } = device.timing;
  return unit === "keyboard" ? (keyPressMs + keyGapMs + KEY_SLACK_MS) / 2 : model.value("mouse.reportMs");
}

/** A keyboard sends a packet for each press and each release; a moving mouse, one for each report period. */
export async function sendPackets(context: ModeContext, unit: HidName, packets: number): Promise<void> {
  const { bench, clock, device } = context;
  const eachMs = packetMs(context, unit);
  if (unit === "mouse") {
    const motion = wired(bench.mouse.motion);
    const { atMs } = await motion.start("forward");
    await clock.sleepUntil(atMs + packets * eachMs);
    await motion.stop();
    return;
  }
  const { name } = wired(probeKeys(device)[0]);
  const startMs = clock.nowMs();
  for (let sent = 0; sent < packets; sent += 2) {
    await clock.sleepUntil(startMs + sent * eachMs);
    await wired(bench.keyboard.matrix).tap(name, device.timing.keyPressMs);
  }
}

export function tracePackets(context: ModeContext, unit: HidName, packets: number): Promise<SampleBlock> {
  const durationMs = packets * packetMs(context, unit) + MARGIN_MS;
  return wired(context.bench[unit].meter).trace(durationMs, () => sendPackets(context, unit, packets));
}
