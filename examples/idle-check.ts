// hidbench run examples/idle-check.ts --set settle=10s

import { defineScenario } from "hidbench";

export default defineScenario({
  name: "idle-check",
  description: "the current that a keyboard draws once it has gone to sleep",
  options: {
    settle: { default: 30, unit: "s", min: 0, max: 50, description: "from power-on to the reading" },
  },
  needs: ["keyboard.battery", "keyboard.meter"],
  steps: [
    {
      name: "sleeping current",
      // The floor catches a meter that the keyboard's current bypasses.
      measures: { "keyboard.sleepCurrent": { unit: "A", min: 10e-6, max: 60e-6 } },
      async run({ bench: { keyboard }, clock, measure, model, options }) {
        await keyboard.battery.on();
        await clock.sleep(options.settle * 1000);
        const { mean, uncertainty, problem } = await keyboard.meter.sample(2000);
        const expected = model.expect("keyboard.idleCurrentA");
        measure("keyboard.sleepCurrent", mean, { uncertainty, expected, note: problem });
      },
    },
  ],
});
