import type { Driver } from "../driver.js";
import { VirtualClock } from "../time/virtual-clock.js";
import { LinkFaults } from "../transports/faulty-links.js";
import type { Emulator } from "./emulator.js";
import { type Rig, type RigOptions, rig } from "./rig.test-support.js";

/** A rig whose links can be made to fail, for tests. */
export function faultyRig<Settings>(
  driver: Driver<Settings>,
  emulator: Emulator<Settings>,
  options: Omit<RigOptions, "wrapLinks"> = {},
): Rig & { readonly faults: LinkFaults } {
  const clock = options.clock ?? new VirtualClock();
  const faults = new LinkFaults("instrument", clock);
  return {
    ...rig(driver, emulator, { ...options, clock, wrapLinks: (links) => faults.wrap(links) }),
    faults,
  };
}
