import { type Device, defineScenario, defineStep, InputError, type Key, measuredCurrents } from "hidbench";
import { connectingRoles, restart } from "../shared/exercise.js";
import { LIFE_OPTIONS, planLife } from "../shared/life-plan.js";
import { sweepSteps } from "../shared/life-sweep.js";
import { probeKeys } from "../shared/probe.js";
import { Campaign, type SoakContext } from "./campaign.js";
import { baselineOf, CHARGE_MEASURES, reportCharge } from "./charge-results.js";
import { COUNT_MEASURES, reportCounts } from "./count-results.js";
import { summaryFigures } from "./figures.js";
import { emptyLedger, type Ledger } from "./ledger.js";
import { keystrokesIn } from "./schedule.js";

const DAY_SECONDS = 86_400;
const SPARE_MS = 600_000;

function keysToType(device: Device, names: string): Key[] {
  const wanted = names.split(",").flatMap((name) => name.trim() || []);
  if (wanted.length === 0) return probeKeys(device);
  return wanted.map((name) => {
    const key = device.keys.find((known) => known.name.toLowerCase() === name.toLowerCase());
    if (key) return key;
    throw new InputError("input.usage", `--set keys=${names}: the device has no key "${name}".`);
  });
}

export default defineScenario({
  name: "soak",
  description: "play a usage model on the keyboard for days, counting charge and lost keys",
  resumable: true,
  options: {
    duration: {
      default: DAY_SECONDS,
      unit: "s",
      min: 10,
      max: 366 * DAY_SECONDS,
      description: "such as 12h or 7d",
    },
    keys: { default: "", description: "key names to type in turn, with commas; three modifiers if left out" },
    coverage: { default: 95, unit: "%", min: 1, max: 100, description: "the least that gives a life figure" },
    ...LIFE_OPTIONS,
  },
  needs: ["keyboard.battery", "keyboard.matrix", "keyboard.meter", "keyboard.chargeMeter"],
  async steps(planning) {
    const { options, device } = planning;
    const plan = { ...(await planLife(planning)), leastCoveragePercent: options.coverage };
    const rows = plan.usage.keyboard;
    if (rows.some(({ mode }) => mode === "searching")) {
      const problem = `${options.usage} has time with no receiver, and a soak plays only typing and idling.`;
      throw new InputError("input.usage", `${problem} \`hidbench run battery\` can project it.`);
    }
    const keys = keysToType(device, options.keys);
    const durationMs = 1000 * options.duration;
    const sweep = sweepSteps("keyboard", ["typing", "idle"], plan);

    const soak = defineStep({
      name: "soak",
      uses: connectingRoles("keyboard"),
      after: sweep.map(({ name }) => name),
      air: true,
      timeoutMs: durationMs + SPARE_MS,
      measures: { ...COUNT_MEASURES, ...CHARGE_MEASURES },
      async run(anyContext) {
        const context = anyContext as SoakContext;
        // Without a supply each curve is one point, which stands for any voltage.
        const volts = context.bench.keyboard.supply?.volts() ?? 1;
        const baseline = baselineOf(measuredCurrents("keyboard", context.measuredSoFar()), volts);
        const ledger =
          (context.checkpoint.restored as Ledger | undefined) ??
          emptyLedger(durationMs, keystrokesIn(rows, durationMs));
        if (ledger.playedMs < durationMs) {
          await restart(anyContext, "keyboard");
          const idleAmps = baseline.idle.amps + baseline.idle.uncertainty;
          await new Campaign(context, { rows, keys, durationMs, idleAmps }, ledger).run();
        }
        reportCounts(context, ledger);
        for (const figure of summaryFigures(ledger)) context.figure(figure);
        reportCharge(context, ledger, baseline, plan);
      },
    });
    return [...sweep, soak];
  },
});
