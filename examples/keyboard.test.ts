// npx vitest run keyboard.test.ts --testTimeout=30000 --no-file-parallelism
// The bench is the file in HIDBENCH_BENCH, or else bench.yaml, or else the virtual one.

import { expect, test } from "hidbench/vitest";

test("a key press reaches the computer", async ({ bench, device }) => {
  await bench.keyboard.reach("data");
  const usb = bench.bridge.usb.listen();
  await bench.keyboard.matrix.tap("A", device.timing.keyPressMs);
  const press = await usb.waitFor((event) => event.kind === "key" && event.pressed, 1000);
  expect(press).toMatchObject({ usagePage: 0x07, usage: 0x04 });
});

test("an idle keyboard draws little current", async ({ bench, clock, model }) => {
  await bench.keyboard.reach("data");
  await clock.sleep(2000);
  const reading = await bench.keyboard.meter.sample(500);
  expect(reading).toBeWithinLimits({ min: 10e-6, max: 60e-6 });
  expect(reading).toAgreeWith(model.expect("keyboard.idleCurrentA"));
});
