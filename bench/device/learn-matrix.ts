import type { UsbEvent } from "../../drivers/capabilities/index.js";
import { defineScenario, type Scenario } from "../scenario/scenario.js";
import type { StepContext } from "../scenario/step.js";
import type { Key } from "./device.js";
import { formatKeyMap, nameOfUsage } from "./key-map.js";

const ANSWER_MS = 120;
const PASSES = 2;

type Context = StepContext<"keyboard.matrix" | "bridge.usb">;
type Usage = Pick<Key, "usagePage" | "usage">;

async function usagesAt({ bench, clock, device }: Context, column: number, row: number): Promise<Usage[]> {
  const log = bench.bridge.usb.listen();
  const isPress = (event: UsbEvent): boolean => event.kind === "key" && event.pressed;
  const down = await bench.keyboard.matrix.set(column, row, true);
  await log.waitFor(isPress, ANSWER_MS);
  await clock.sleepUntil(down.atMs + device.timing.keyPressMs);
  await bench.keyboard.matrix.set(column, row, false);
  await clock.sleep(device.timing.keyGapMs + bench.bridge.usb.pollIntervalMs);
  log.stop();
  return log.events.flatMap((event) =>
    event.kind === "key" && event.pressed ? [{ usagePage: event.usagePage, usage: event.usage }] : [],
  );
}

/** What each crosspoint gave in each pass. A late or lost report shows as two passes that differ. */
async function sweep(context: Context): Promise<{ column: number; row: number; passes: Usage[][] }[]> {
  const { columns, rows } = context.bench.keyboard.matrix;
  const crosspoints = Array.from({ length: columns * rows }, (_, index) => ({
    column: Math.floor(index / rows),
    row: index % rows,
    passes: [] as Usage[][],
  }));
  for (let pass = 1; pass <= PASSES; pass++) {
    for (const { column, row, passes } of crosspoints) {
      context.progress(`pass ${pass} of ${PASSES}, column ${column}, row ${row}`);
      passes.push(await usagesAt(context, column, row));
    }
  }
  return crosspoints;
}

/** Closes every crosspoint in turn, and gives the key map that USB showed to `onLearnt`. */
export function learnMatrixScenario(onLearnt: (keyMapCsv: string) => void): Scenario {
  return defineScenario({
    name: "learn-matrix",
    needs: ["keyboard.matrix", "bridge.usb"],
    uses: ["keyboard.battery", "keyboard.bind", "bridge.power", "bridge.bind"],
    steps: [
      {
        name: "close every crosspoint",
        timeoutMs: 600_000,
        measures: { keysFound: { min: 1 }, unclearCrosspoints: { max: 0 } },
        async run(context) {
          const { bench, measure, attach, figure } = context;
          await (bench.keyboard.battery ? bench.keyboard.reach("data") : bench.bridge.reach("data"));
          const keys: Key[] = [];
          const unclear: string[] = [];
          for (const { column, row, passes } of await sweep(context)) {
            const seen = passes.map((usages) =>
              usages.map(({ usagePage, usage }) => nameOfUsage(usagePage, usage)).join(" and "),
            );
            const [usage] = passes[0] ?? [];
            const [name = ""] = seen;
            if (new Set(seen).size > 1 || passes.some((usages) => usages.length > 1)) {
              unclear.push(
                `column ${column}, row ${row} gave ${seen.map((text) => text || "nothing").join(", then ")}`,
              );
            } else if (usage) {
              // A split space bar, say, has one usage in two places.
              const isTaken = keys.some((key) => key.name === name);
              keys.push({ name: isTaken ? `${name}_${column}_${row}` : name, column, row, ...usage });
            }
          }
          measure("keysFound", keys.length);
          measure("unclearCrosspoints", unclear.length, { note: unclear.join("; ") });
          figure({
            kind: "keyboard",
            title: "Keys found",
            keys: keys.map(({ name, column, row }) => ({ name, column, row })),
          });
          attach("keys.csv", formatKeyMap(keys), "text/csv");
          onLearnt(formatKeyMap(keys));
        },
      },
    ],
  });
}
