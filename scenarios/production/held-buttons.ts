import type { Step, StepContext } from "hidbench";

/**
 * A stuck button needs no fixture to be seen, but the host hears of it only once, as the mouse
 * connects. So the steps that connect the mouse keep watch for the step that judges its buttons.
 */
export class HeldButtons {
  readonly down = new Set<number>();

  watchDuring(step: Step): Step {
    const run = async (context: StepContext<"bridge.usb">): Promise<void> => {
      const log = context.bench.bridge.usb.listen();
      await step.run(context);
      for (const event of log.events) {
        if (event.kind !== "button") continue;
        if (event.pressed) this.down.add(event.button);
        else this.down.delete(event.button);
      }
    };
    return { ...step, run };
  }
}
