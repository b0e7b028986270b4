import { Subscription } from "rxjs";
import type { RadioParams, UsbEvent } from "../capabilities/index.js";
import type { DriverContext } from "../driver.js";
import { codeOf, InstrumentError, messageOf } from "../errors.js";
import { InputDecoder } from "../hid/input-decoder.js";
import { parseReportDescriptor, type ReportDescriptor } from "../hid/report-descriptor.js";
import { HidLink } from "../transports/hid-link.js";
import type { HidDeviceInfo } from "../transports/links.js";
import { inhibitRule, installRuleAdvice } from "../transports/udev-rules.js";
import { decodeRadioParams, locateRadioParams, RADIO_PARAMS_BYTES } from "./protocol.js";
import type { ReportSource } from "./report-source.js";
import type { CaptureSettings } from "./settings.js";

export interface AttachmentListener {
  event(event: UsbEvent): void;
  /** Reading has ended, most often because the receiver was unplugged. */
  lost(error: unknown): void;
  warnOnce(topic: string, message: string): void;
}

// The shortest interval that a low-speed device may ask for (USB 2.0, section 5.7.4).
const LOW_SPEED_POLL_MS = 10;

export function pollIntervalOf(settings: CaptureSettings, entries: readonly HidDeviceInfo[]): number {
  const known = entries.flatMap(({ endpoint }) => endpoint?.intervalMs ?? []);
  return settings.pollIntervalMs ?? (known.length > 0 ? Math.max(...known) : LOW_SPEED_POLL_MS);
}

/** The receiver's open interfaces, for as long as it stays plugged in. */
export class Attachment {
  private readonly links: HidLink[] = [];
  private readonly interfaces: { link: HidLink; descriptor: ReportDescriptor }[] = [];
  private readonly reading = new Subscription();

  constructor(
    private readonly context: DriverContext<CaptureSettings>,
    private readonly source: ReportSource,
    private readonly listener: AttachmentListener,
  ) {}

  /** The caller closes the attachment if this fails. */
  async open(entries: readonly HidDeviceInfo[]): Promise<void> {
    for (const entry of entries) {
      const link = await HidLink.open(this.context, entry);
      this.links.push(link);
      await this.shieldDesktop(link);
      this.interfaces.push({ link, descriptor: await this.descriptorOf(link) });
    }
    for (const { link, descriptor } of this.interfaces) this.read(link, descriptor);
  }

  async radioParams(device: "keyboard" | "mouse"): Promise<RadioParams | undefined> {
    const place = locateRadioParams(this.interfaces, device);
    if (!place) return undefined;
    try {
      return decodeRadioParams(await place.target.link.getFeature(place.reportId, RADIO_PARAMS_BYTES));
    } catch (error) {
      // A stall or an unplugging is the receiver's doing, for the scenario to judge.
      if (codeOf(error) === "instrument.refused" || codeOf(error) === "instrument.disconnected")
        return undefined;
      throw error;
    }
  }

  async close(): Promise<void> {
    this.reading.unsubscribe();
    await Promise.all(this.links.map((link) => link.close()));
  }

  private async shieldDesktop(link: HidLink): Promise<void> {
    const obstacle = await link.inhibitDesktop();
    if (obstacle === undefined) return;
    // Only Linux tells the socket, and only Linux has udev.
    const advice = link.device.location
      ? installRuleAdvice(inhibitRule(link.device))
      : "Use a computer on which stray keys can do no harm.";
    this.listener.warnOnce(
      "desktop",
      `the unit's keystrokes, Sleep included, will reach this computer's desktop: ${obstacle}. ${advice}`,
    );
  }

  private async descriptorOf(link: HidLink): Promise<ReportDescriptor> {
    const { name: instrument, settings } = this.context;
    const number = link.device.interface;
    const bytes = (await link.reportDescriptor()) ?? settings.descriptors[number];
    const advice = `Give interface ${number}'s report descriptor under \`descriptors\` in the bench file, or use Linux.`;
    if (!bytes) {
      const problem = `expected a report descriptor for ${link.device.path}, but the system gives none`;
      throw new InstrumentError({ code: "instrument.unsupported", instrument, problem, advice });
    }
    try {
      return parseReportDescriptor(bytes);
    } catch (cause) {
      throw new InstrumentError({
        code: "instrument.bad-reply",
        instrument,
        problem: `expected to decode interface ${number} of the receiver, but ${messageOf(cause)}`,
        advice: "Check that the bench file names the right device, and any descriptor that it gives.",
        cause,
      });
    }
  }

  private read(link: HidLink, descriptor: ReportDescriptor): void {
    const { listener } = this;
    const decoder = new InputDecoder(descriptor);
    const arrivals$ = this.source.arrivals(link, pollIntervalOf(this.context.settings, [link.device]));
    const subscription = arrivals$.subscribe({
      next({ atMs, report }) {
        if (report === "gap") return listener.event({ atMs, kind: "gap" });
        if (decoder.decode(report, (change) => listener.event({ atMs, ...change })) === "decoded") return;
        const hex = Buffer.from(report).toString("hex");
        listener.warnOnce("report", `the receiver sent a report that does not fit its descriptor: ${hex}`);
      },
      error: (error: unknown) => listener.lost(error),
    });
    this.reading.add(subscription);
  }
}
