import { randomUUID } from "node:crypto";
import { expect, it } from "vitest";
import { VirtualClock } from "../../drivers/time/virtual-clock.js";
import { lockInstrument } from "./instrument-lock.js";

it("refuses a second claim while the owner lives, and names the owner", async () => {
  const [place, clock] = [randomUUID(), new VirtualClock()];
  const release = await lockInstrument(place, { instrument: "relays", clock });
  await expect(lockInstrument(place, { instrument: "other", clock })).rejects.toThrow(
    new RegExp(`^other: .* process ${process.pid} on .* has it as "relays"`),
  );
  release();
  (await lockInstrument(place, { instrument: "other", clock }))();
});

it("waits for a guard to finish", async () => {
  const [place, clock] = [randomUUID(), new VirtualClock()];
  clock.watch(4000, await lockInstrument(place, { instrument: "keys", clock, isGuard: true }));
  (await lockInstrument(place, { instrument: "keys", clock }))();
  expect(clock.nowMs()).toBeGreaterThanOrEqual(4000);
});
