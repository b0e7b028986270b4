import type { RadioParams } from "../../drivers/capabilities/index.js";
import type { DriverContext } from "../../drivers/driver.js";
import { codeOf, InstrumentError } from "../../drivers/errors.js";
import { ReceiverFinder } from "../../drivers/hid-capture/find-receiver.js";
import { RadioParamsReader, type WirelessDevice } from "../../drivers/hid-capture/radio-params-reader.js";
import type { CaptureSettings } from "../../drivers/hid-capture/settings.js";
import type { Clock } from "../../drivers/time/clock.js";
import type { HidDeviceInfo, Links } from "../../drivers/transports/links.js";
import { usbIdText } from "../../drivers/transports/udev-rules.js";
import type { MonitorView } from "./events.js";
import { Health, type Poll } from "./health.js";

export const BRIDGE = "bridge";
const LOOK_EVERY_MS = 500;
const FIRST_READING_MS = 1000;
/** udev grants access a moment after a device appears. */
const LOOKS_WITHOUT_ACCESS = 5;
/** What a bridge that is coming, going or misbehaving gives. Anything else needs a person. */
const PASSING_TROUBLE = /^instrument\.(disconnected|refused|timeout|bad-reply)$/;

/** The computer that the bridge is plugged into, real or virtual. */
export interface MonitorHost {
  readonly clock: Clock;
  readonly links: Links;
  /** Resolves false, at once, when the monitor is to stop. */
  pause(durationMs: number): Promise<boolean>;
}

export interface MonitorOptions {
  readonly intervalMs: number;
  /** Of polls. Without it, the monitor runs until it is stopped. */
  readonly count?: number;
  readonly vendorId?: number;
  readonly productId?: number;
}

const isPassing = (error: unknown): error is InstrumentError =>
  error instanceof InstrumentError && PASSING_TROUBLE.test(error.code);

/** Throws if no device's report could be read. */
async function poll({ sources }: RadioParamsReader): Promise<Poll> {
  const answers = new Map<WirelessDevice, RadioParams>();
  let failure: unknown;
  for (const { device, read } of sources) {
    try {
      answers.set(device, await read());
    } catch (error) {
      if (!isPassing(error) || error.code === "instrument.disconnected") throw error;
      failure = error;
    }
  }
  if (answers.size === 0) throw failure;
  return answers;
}

/** Follows one bridge at a time, through any number of unpluggings. */
export class Monitor {
  private readonly context: DriverContext<CaptureSettings>;
  private readonly finder: ReceiverFinder;
  private pollsLeft: number;
  private attached = false;
  private looksWithoutAccess = 0;
  private lastWaitingMessage = "";

  constructor(
    private readonly host: MonitorHost,
    private readonly options: MonitorOptions,
    private readonly view: MonitorView,
  ) {
    const { vendorId, productId, count = Number.POSITIVE_INFINITY } = options;
    const settings = { vendorId, productId, descriptors: {} };
    const { clock, links } = host;
    this.context = { name: BRIDGE, settings, clock, links, warn: () => {}, instruct: async () => {} };
    this.finder = new ReceiverFinder(this.context);
    this.pollsLeft = count;
  }

  async run(): Promise<void> {
    do {
      await this.look().catch((error: unknown) => this.survive(error));
    } while (this.pollsLeft > 0 && (await this.host.pause(LOOK_EVERY_MS)));
  }

  private async look(): Promise<void> {
    const entries = await this.finder.find();
    const [first] = entries;
    if (!first) {
      this.looksWithoutAccess = 0;
      return this.waiting("none is plugged in");
    }
    const reader = await RadioParamsReader.open(this.context, entries);
    try {
      this.looksWithoutAccess = 0;
      if (reader.sources.length > 0) await this.follow(reader, first);
      else
        this.waiting(`${usbIdText(first.vendorId)}:${usbIdText(first.productId)} has no RadioParams reports`);
    } finally {
      await reader.close();
    }
  }

  private async follow(reader: RadioParamsReader, entry: HidDeviceInfo): Promise<void> {
    const { host, view } = this;
    const { intervalMs } = this.options;
    const health = new Health((notice) => view.notice(notice));
    health.read(await poll(reader));
    const [vendorId, productId] = [usbIdText(entry.vendorId), usbIdText(entry.productId)];
    this.attached = true;
    this.lastWaitingMessage = "";
    view.notice({
      event: "attached",
      vendorId,
      productId,
      message: `Found the bridge ${vendorId}:${productId}.`,
    });

    let dueMs = host.clock.nowMs() + Math.min(intervalMs, FIRST_READING_MS);
    while (this.pollsLeft > 0 && (await host.pause(Math.max(0, dueMs - host.clock.nowMs())))) {
      view.readings(health.read(await poll(reader)));
      this.pollsLeft--;
      // Polls that a sleeping computer missed are not made up.
      const nowMs = host.clock.nowMs();
      dueMs = (nowMs - dueMs > intervalMs ? nowMs : dueMs) + intervalMs;
    }
  }

  private survive(error: unknown): void {
    if (codeOf(error) === "instrument.permission" && ++this.looksWithoutAccess < LOOKS_WITHOUT_ACCESS) return;
    if (error instanceof InstrumentError && error.code === "instrument.ambiguous") {
      const { code, problem } = error;
      const advice = "Unplug the others, or choose one with --vendor-id and --product-id.";
      throw new InstrumentError({ code, instrument: BRIDGE, problem, advice });
    }
    if (!isPassing(error)) throw error;
    const unplugged = error.code === "instrument.disconnected";
    if (this.attached) {
      const message = unplugged
        ? "The bridge was unplugged."
        : `The bridge stopped answering: ${error.problem}.`;
      this.view.notice({ event: "detached", message });
      this.attached = false;
    } else if (!unplugged) {
      this.waiting(error.problem);
    }
  }

  private waiting(reason: string): void {
    const message = `Waiting for a CY4672 bridge: ${reason}.`;
    if (message !== this.lastWaitingMessage) this.view.notice({ event: "waiting", message });
    this.lastWaitingMessage = message;
  }
}
