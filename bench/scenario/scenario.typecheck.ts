// Never run. The type checker fails here if a mistake in a scenario stops being a type error.

import { defineScenario } from "./scenario.js";
import { defineStep } from "./step.js";

const shared = defineStep({
  name: "shared",
  needs: ["mouse.battery"],
  uses: ["mouse.meter"],
  measures: { powered: { equals: true } },
  async run({ bench, measure }) {
    await bench.mouse.battery.on();
    // @ts-expect-error: a fixture in `uses` may not be wired
    await bench.mouse.meter.sample(10);
    // @ts-expect-error: a misspelt measurement
    measure("powerd", true);
  },
});

defineScenario({
  name: "typed",
  needs: ["keyboard.battery", "keyboard.meter"],
  options: { waitMs: { default: 10 }, unit: { default: "mouse", choices: ["mouse", "keyboard"] } },
  setup: ({ bench }) => bench.keyboard.reach("data"),
  steps: [
    {
      name: "first",
      measures: { idle: { unit: "A", max: 60e-6 } },
      async run({ bench, clock, measure, options }) {
        await clock.sleep(options.waitMs);
        await bench[options.unit].reach("off");
        measure("idle", (await bench.keyboard.meter.sample(2000)).mean);
        // @ts-expect-error: a misspelt measurement
        measure("idel", 0);
        // @ts-expect-error: another step's measurement
        measure("active", 0);
        // @ts-expect-error: a fixture that `needs` does not list
        await bench.mouse.battery.on();
        // @ts-expect-error: an option that was not declared
        await clock.sleep(options.wait);
        // @ts-expect-error: a mode that a keyboard does not have
        await bench.keyboard.reach("ping");
      },
    },
    { name: "second", measures: { active: { unit: "A" } }, run: ({ measure }) => measure("active", 1) },
    // @ts-expect-error: a step with no measures can measure nothing
    { name: "third", run: ({ measure }) => measure("idle", 1) },
    shared,
  ],
});

// @ts-expect-error: a fixture that does not exist
defineScenario({ name: "misspelt", needs: ["keyboard.batery"], steps: [] });
