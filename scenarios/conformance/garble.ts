// Packets arrive damaged only within a few decibels of where they stop arriving, and then by chance.

import { wired } from "../shared/fixtures.js";
import { probeKeys } from "../shared/probe.js";
import type { Outing } from "./context.js";

const COUNTER_RANGE = 65_536;
const SEEK = { stepDb: 2, dwellMs: 400 };
const TRACK = { stepDb: 0.5, dwellMs: 1000 };
// Fewer damaged packets than this in a dwell make for a long wait; with more, good ones come between.
const WANTED_DAMAGED = { min: 3, max: 8 };
// A good unit takes half a minute on average.
const LONGEST_MS = 600_000;

/** From a full fade, holds the link at its edge until the bridge, and the model's too, has left its channel. */
export async function garble({ context, home, nominal }: Outing): Promise<void> {
  const { bench, clock, device } = context;
  const attenuator = wired(bench.radio.attenuator);
  const matrix = wired(bench.keyboard.matrix);
  const key = wired(probeKeys(device)[0]).name;
  const endMs = clock.nowMs() + LONGEST_MS;
  let attenuationDb = attenuator.maxDb;
  let pace = SEEK;
  let before = await bench.bridge.usb.radioParams("keyboard");
  // Its keep-alives keep the keyboard sending.
  await matrix.down(key);
  while (before && attenuationDb > 0 && clock.nowMs() < endMs) {
    await attenuator.setDb(attenuationDb);
    await clock.sleep(pace.dwellMs);
    const after = await bench.bridge.usb.radioParams("keyboard");
    const modelHasLeft = nominal().transitions.some(({ event }) => event === "CORRUPTION");
    if (!after || (after.channel !== home.channel && modelHasLeft)) break;
    const damaged = (after.corruptPackets - before.corruptPackets + COUNTER_RANGE) % COUNTER_RANGE;
    if (damaged > 0 || after.packetsTransferred > 0) pace = TRACK;
    if (damaged > WANTED_DAMAGED.max || after.packetsTransferred > 1)
      attenuationDb = Math.min(attenuator.maxDb, attenuationDb + pace.stepDb);
    else if (damaged < WANTED_DAMAGED.min) attenuationDb -= pace.stepDb;
    before = after;
  }
  await attenuator.setDb(attenuator.maxDb);
  await matrix.up(key);
}
