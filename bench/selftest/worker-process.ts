// Runs the trials that its parent sends, one at a time.

import { messageOf } from "../../drivers/errors.js";
import { runTrial } from "./run-trial.js";
import type { Reply, Trial } from "./trial.js";

process.on("disconnect", () => process.exit());
process.on("message", async (trial: Trial) => {
  const reply: Reply = await runTrial(trial).then(
    (result) => ({ result }),
    (error) => ({ error: messageOf(error) }),
  );
  // A parent that has gone needs no answer.
  process.send?.(reply, () => {});
});
