import { type Device, defineStep, type Key, type Step, type StepContext, type UsbEvent } from "hidbench";
import { reconnectStepName } from "./connection-steps.js";
import { diagnoseKeys, KEY_FAULTS, type KeyTrial, sameUsage, type Usage } from "./diagnose-keys.js";
import type { LinkWindow } from "./link-step.js";

// Time for a reconnect; a good key needs a tenth of it.
const ANSWER_MS = 200;
const LAST_BOUNCE_MS = 100;

type Context = StepContext<"keyboard.matrix" | "bridge.usb">;

function usagesIn(events: readonly UsbEvent[], pressed: boolean): Usage[] {
  return events.flatMap((event) => (event.kind === "key" && event.pressed === pressed ? [event] : []));
}

/** Each key waits for its own reports, so a slow host or a retry costs time but never blames the wrong key. */
async function pressEach({ bench, clock, device, progress }: Context): Promise<KeyTrial[]> {
  const { matrix } = bench.keyboard;
  const log = bench.bridge.usb.listen();
  const starts: { key: Key; index: number }[] = [];
  for (const key of device.keys) {
    progress(key.name);
    starts.push({ key, index: log.events.length });
    const startMs = clock.nowMs();
    const isOwn = (event: UsbEvent, pressed: boolean): boolean =>
      event.atMs >= startMs && event.kind === "key" && event.pressed === pressed && sameUsage(event, key);
    const down = await matrix.down(key.name);
    const arrived = await log.waitFor((event) => isOwn(event, true), ANSWER_MS);
    await clock.sleepUntil(down.atMs + device.timing.keyPressMs);
    const up = await matrix.up(key.name);
    await (arrived ? log.waitFor((event) => isOwn(event, false), ANSWER_MS) : clock.sleep(LAST_BOUNCE_MS));
    await clock.sleepUntil(up.atMs + device.timing.keyGapMs);
  }
  await clock.sleep(LAST_BOUNCE_MS);
  log.stop();
  return starts.map(({ key, index }, position) => {
    const events = log.events.slice(index, starts[position + 1]?.index);
    return { key, pressed: usagesIn(events, true), released: usagesIn(events, false) };
  });
}

export function keysStep(device: Device, link: LinkWindow): Step {
  const counts = Object.fromEntries(
    KEY_FAULTS.map((kind) => [`keyboard.${kind}Keys`, { max: 0, better: "lower" as const }]),
  );
  return defineStep({
    name: "keys",
    needs: ["keyboard.battery", "keyboard.matrix", "bridge.usb"],
    uses: ["bridge.power"],
    after: [reconnectStepName("keyboard")],
    timeoutMs: 30_000 + device.keys.length * 2 * ANSWER_MS,
    measures: { "keyboard.goodKeys": { equals: device.keys.length }, ...counts } as Record<string, object>,
    async run(context) {
      const { bench, measure, figure } = context;
      await bench.keyboard.reach("data");
      await link.open(bench.bridge.usb);
      const faults = diagnoseKeys(await pressEach(context));
      measure("keyboard.goodKeys", device.keys.length - faults.length);
      for (const kind of KEY_FAULTS) {
        const found = faults.filter((fault) => fault.kind === kind);
        const note = found
          .map(({ key, detail }) => `${key.name} (column ${key.column}, row ${key.row}) ${detail}`)
          .join("; ");
        measure(`keyboard.${kind}Keys`, found.length, { note });
      }
      const keys = device.keys.map(({ name, column, row }) => {
        const fault = faults.find(({ key }) => key.name === name);
        return { name, column, row, ...(fault && { fault: `${fault.kind}: ${fault.detail}` }) };
      });
      figure({ kind: "keyboard", title: "Keys", keys });
    },
  });
}
