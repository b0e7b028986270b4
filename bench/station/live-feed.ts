import { Subscription } from "rxjs";
import type { CurrentMeter } from "../../drivers/capabilities/index.js";
import { UNITS } from "../../firmware-model/index.js";
import type { Stimulus } from "../fixtures/stimulus.js";
import { standingChanges } from "../model/prediction.js";
import type { Run } from "../runner/run.js";
import { CurrentTraces } from "./current-traces.js";
import type { LiveView, MachineView } from "./protocol.js";
import type { ModelRun } from "./worker/model-service.js";
import type { WorkerClient } from "./worker/worker-client.js";

const METERS = ["keyboard.meter", "keyboard.chargeMeter", "mouse.meter", "mouse.chargeMeter"] as const;
/** The model runs only when someone looks, or when this many stimuli have piled up. */
const MOST_UNSENT = 2000;

/** Listens to a run for the live view. It moves nothing, and asks no instrument anything. */
export class LiveFeed {
  private readonly currents: CurrentTraces;
  private readonly modelRun: ModelRun;
  private readonly listening = new Subscription();
  private readonly meters = new Set<CurrentMeter>();
  private readonly unsent: Stimulus[] = [];
  private hasSent = false;
  private endMs: number | undefined;

  constructor(
    private readonly run: Run,
    private readonly worker: Pick<WorkerClient, "call">,
  ) {
    const { fixture } = run;
    const startMs = fixture.bench.clock.nowMs();
    this.currents = new CurrentTraces(startMs);
    this.modelRun = {
      fixture: run.plan.fixture.name ?? "",
      device: fixture.bench.config.device,
      standing: standingChanges(fixture),
      startMs,
    };
    this.listening.add(fixture.stimuli$.subscribe((stimulus) => this.queue(stimulus)));
    run.events$.subscribe({
      next: ({ type }) => type === "instrument" && this.listenToMeters(),
      complete: () => this.end(),
    });
  }

  async view(): Promise<LiveView> {
    return { machines: await this.advanceModel(), traces: this.currents.traces };
  }

  /** Safe state is reached past the handles that report stimuli, so the model is told of it here. */
  private end(): void {
    const { bench, wiring } = this.run.fixture;
    const atMs = bench.clock.nowMs();
    for (const unit of UNITS.filter((name) => name !== "bridge" || wiring["bridge.power"]))
      this.unsent.push({ kind: "power", unit, volts: 0, atMs, uncertaintyMs: 0 });
    this.endMs = atMs;
    this.listening.unsubscribe();
  }

  private queue(stimulus: Stimulus): void {
    // Whoever looks next is told if the worker has failed.
    if (this.unsent.push(stimulus) >= MOST_UNSENT) this.advanceModel().catch(() => undefined);
  }

  private advanceModel(): Promise<MachineView[]> {
    const isFirst = !this.hasSent;
    this.hasSent = true;
    const untilMs = this.endMs ?? this.run.fixture.bench.clock.nowMs();
    return this.worker.call("followModel", this.modelRun, {
      isFirst,
      stimuli: this.unsent.splice(0),
      untilMs,
    });
  }

  private listenToMeters(): void {
    for (const role of METERS) {
      const meter = this.run.fixture.capability(role);
      if (!meter || this.meters.has(meter)) continue;
      this.meters.add(meter);
      const unit = role.slice(0, role.indexOf("."));
      this.listening.add(meter.overheard$?.subscribe((block) => this.currents.add(unit, block)));
    }
  }
}
