import type { UsbEvent } from "../../drivers/capabilities/index.js";
import { type Random, seededRandom } from "../../drivers/emulation/random.js";
import { InputDecoder } from "../../drivers/hid/input-decoder.js";
import { parseReportDescriptor } from "../../drivers/hid/report-descriptor.js";
import { Timeline } from "../../drivers/time/timeline.js";
import {
  createKit,
  type HidName,
  type Kit,
  type ModeOf,
  type ParameterValues,
  RadioMedium,
  type SentPacket,
  type Transition,
  type UnitName,
} from "../../firmware-model/index.js";
import type { StepAccess } from "../fixtures/step-access.js";
import type { Change, Stimulus } from "../fixtures/stimulus.js";

export interface FollowOptions {
  /** How many kits to run. The first takes each stimulus at its stated time; the rest vary within its uncertainty. */
  readonly variants?: number;
  /** Whether the units are bound to the bridge at this moment. True if left out. */
  readonly bound?: boolean;
}

/** What one nominal kit did. Times are on the bench's clock. */
export interface PredictedRun {
  /** Stamped when the bridge loads its endpoint; the host's next poll comes on top. */
  readonly usb: readonly UsbEvent[];
  readonly transitions: readonly Transition[];
  readonly packets: readonly SentPacket[];
  modeOf<Unit extends UnitName>(unit: Unit): ModeOf<Unit>;
  applicationStateOf(unit: HidName): string;
}

export interface Prediction {
  /** Brings each kit up to the present. Await every fixture call first. */
  runs(): readonly [PredictedRun, ...PredictedRun[]];
}

// Units that are already powered are started this long before, to be connected and at rest by now.
const HEAD_START_MS = 3000;

function applyChange(kit: Kit, medium: RadioMedium, change: Change): void {
  if (change.kind === "power") kit[change.unit].setSupplyVolts(change.volts);
  else if (change.kind === "contact") kit[change.unit].setContact(change.contact as never, change.closed);
  else if (change.kind === "key") kit.keyboard.setCrosspoint(change.column, change.row, change.closed);
  else if (change.kind === "motion") kit.mouse.setVelocity(change.xMmPerS, change.yMmPerS);
  else if (change.kind === "attenuation") medium.setAttenuationDb(change.attenuationDb);
  else medium.setInterferer(change.interference);
}

class NominalKit implements PredictedRun {
  readonly usb: UsbEvent[] = [];
  readonly transitions: Transition[] = [];
  readonly packets: SentPacket[] = [];
  private readonly timeline: Timeline;
  private readonly medium: RadioMedium;
  private readonly kit: Kit;
  private readonly timingError: Random | undefined;

  constructor(
    values: ParameterValues,
    variant: number,
    bound: boolean,
    nowMs: number,
    standing: readonly Change[],
  ) {
    const scheduler = new Timeline(nowMs - HEAD_START_MS);
    this.timeline = scheduler;
    this.medium = new RadioMedium(scheduler, { seed: variant, lossless: variant === 0 });
    this.kit = createKit({ scheduler, medium: this.medium, values, seed: variant, bound });
    this.timingError = variant === 0 ? undefined : seededRandom(variant, "stimulus timing");
    this.watchUsb();
    this.kit.onTransition((transition) => this.transitions.push(transition));
    this.kit.onPacket((packet) => this.packets.push(packet));
    for (const change of standing) applyChange(this.kit, this.medium, change);
    scheduler.runUntil(nowMs);
    for (const history of [this.usb, this.transitions, this.packets]) history.length = 0;
  }

  modeOf<Unit extends UnitName>(unit: Unit): ModeOf<Unit> {
    return this.kit.modeOf(unit);
  }

  applicationStateOf(unit: HidName): string {
    return this.kit.applicationStateOf(unit);
  }

  receive(stimulus: Stimulus): void {
    const atMs = stimulus.atMs + stimulus.uncertaintyMs * (this.timingError?.between(-1, 1) ?? 0);
    this.timeline.schedule(atMs - this.timeline.nowMs(), () => applyChange(this.kit, this.medium, stimulus));
  }

  runUntil(timeMs: number): void {
    this.timeline.runUntil(timeMs);
  }

  private watchUsb(): void {
    const { usb } = this.kit.bridge;
    const newDecoders = (): InputDecoder[] =>
      usb.interfaces.map(({ descriptor }) => new InputDecoder(parseReportDescriptor(descriptor)));
    let decoders = newDecoders();
    usb.onAttached((attached) => {
      decoders = newDecoders();
      this.usb.push({ atMs: this.timeline.nowMs(), kind: attached ? "attached" : "detached" });
    });
    usb.onReport((interfaceNumber, report) => {
      decoders[interfaceNumber]?.decode(report, (change) =>
        this.usb.push({ atMs: this.timeline.nowMs(), ...change }),
      );
    });
  }
}

export function follow(access: StepAccess, { variants = 1, bound = true }: FollowOptions): Prediction {
  const { fixture } = access;
  const entries = fixture.bench.config.device.parameters.map(({ name, value }) => [name, value]);
  const values = Object.fromEntries(entries) as ParameterValues;
  const standing = [...fixture.applied.values()];
  const start = (variant: number): NominalKit =>
    new NominalKit(values, variant, bound, access.nowMs(), standing);
  const kits = [start(0), ...Array.from({ length: variants - 1 }, (_, index) => start(index + 1))] as const;
  access.whileRunning(fixture.stimuli$).subscribe((stimulus) => {
    for (const kit of kits) kit.receive(stimulus);
  });
  return {
    runs() {
      for (const kit of kits) kit.runUntil(access.nowMs());
      return kits;
    },
  };
}
