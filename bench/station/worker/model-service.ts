import { type Edge, type Transition, transitionsOf, type UnitName } from "../../../firmware-model/index.js";
import { drawStateDiagram } from "../../../results/report/figures/state-diagram.js";
import type { Device } from "../../device/device.js";
import type { Change, Stimulus } from "../../fixtures/stimulus.js";
import { NominalKit } from "../../model/prediction.js";
import type { MachineView } from "../protocol.js";

export interface ModelRun {
  readonly fixture: string;
  readonly device: Device;
  readonly standing: readonly Change[];
  readonly startMs: number;
}

export interface ModelAdvance {
  readonly isFirst: boolean;
  /** Those since the last advance. */
  readonly stimuli: readonly Stimulus[];
  readonly untilMs: number;
}

const keyOf = ({ from, event, to }: Edge): string => `${from} ${event} ${to}`;

/** One machine's diagram, drawn again only when a transition is taken for the first time. */
class Diagram {
  private readonly taken = new Set<string>();
  private drawing: string | undefined;

  constructor(
    private readonly unit: UnitName,
    private readonly machine: Transition["machine"],
  ) {}

  view(kit: NominalKit): MachineView {
    const { unit, machine, taken } = this;
    const before = taken.size;
    for (const step of kit.transitions)
      if (step.unit === unit && step.machine === machine) taken.add(keyOf(step));
    if (this.drawing === undefined || taken.size > before) this.drawing = this.draw();
    const state =
      unit === "bridge" || machine === "protocol" ? kit.modeOf(unit) : kit.applicationStateOf(unit);
    return { title: `${unit} ${machine}`, state, diagram: this.drawing };
  }

  /** Every state has an arrow to `off`, and drawing those would hide the rest. */
  private draw(): string {
    const edges = transitionsOf(this.unit, this.machine).filter(({ event }) => event !== "POWER_OFF");
    return drawStateDiagram(
      edges.map((edge) => ({ ...edge, coverage: this.taken.has(keyOf(edge)) ? "covered" : "unreachable" })),
    ).text;
  }
}

const followers = new Map<string, { kit: NominalKit; diagrams: Diagram[] }>();

/** Feeds a fixture's stimuli to a nominal kit, fresh from the box. Of another make no machines are known. */
export function followModel(run: ModelRun, { isFirst, stimuli, untilMs }: ModelAdvance): MachineView[] {
  const { fixture, device, standing, startMs } = run;
  if (!device.wirelessUsb) return [];
  if (isFirst) {
    followers.set(fixture, {
      kit: new NominalKit(device, 0, { bound: false }, startMs, standing),
      diagrams: [
        ...[...device.units, "bridge" as const].map((unit) => new Diagram(unit, "protocol")),
        ...device.units.map((unit) => new Diagram(unit, "application")),
      ],
    });
  }
  const follower = followers.get(fixture);
  if (!follower) throw new Error("The model lost track of this run. It will follow the next one.");
  const { kit, diagrams } = follower;
  for (const stimulus of stimuli) kit.receive(stimulus);
  kit.runUntil(untilMs);
  const views = diagrams.map((diagram) => diagram.view(kit));
  for (const history of [kit.usb, kit.transitions, kit.packets]) history.length = 0;
  return views;
}
