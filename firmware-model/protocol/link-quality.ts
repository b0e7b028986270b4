import type { HidDefects } from "../defects.js";
import type { ParameterValues } from "../parameters/parameters.js";
import type { DataRate } from "../radio/tables.js";

const FORGIVEN_WINDOWS = 2;
const MOST_RETRIES_COUNTED = 255;

/** A HID's choice of data rate and PA step (CY4672 guide, p. 22). */
export class LinkQuality {
  rate: DataRate = "gfsk";
  paStep: number;
  private threshold: number;
  private retriesAtLastSwitch = 0;
  private forgiven = 0;
  private packets = 0;
  private retries = 0;

  constructor(
    private readonly values: ParameterValues,
    private readonly defects: HidDefects = {},
  ) {
    this.paStep = values["link.maximumPaStep"];
    this.threshold = values["link.retryThreshold"];
  }

  switchRate(): void {
    if (!this.defects.rateNeverSwitches) this.rate = this.rate === "gfsk" ? "8dr" : "gfsk";
    this.paStep = this.values["link.maximumPaStep"];
    this.restartWindow();
  }

  delivered(retries: number, ackRssi: number): void {
    const strong = ackRssi > this.values["link.paRssiThreshold"];
    if (!strong || retries >= this.values["link.paRetryThreshold"]) {
      this.paStep = this.values["link.maximumPaStep"];
    }
    this.retries = Math.min(MOST_RETRIES_COUNTED, this.retries + retries);
    if (++this.packets < Math.round(this.values["link.windowPackets"])) return;
    if (this.retries >= this.threshold) this.endBadWindow();
    else if (this.retries === 0) this.endCleanWindow(strong);
    this.restartWindow();
  }

  private endBadWindow(): void {
    // The other rate was worse when it was left, so going back is put off.
    if (this.retries < this.retriesAtLastSwitch && this.forgiven < FORGIVEN_WINDOWS) {
      this.forgiven++;
      return;
    }
    this.forgiven = 0;
    this.threshold = this.retries;
    this.retriesAtLastSwitch = this.retries;
    this.switchRate();
  }

  private endCleanWindow(strong: boolean): void {
    const floor = this.values["link.retryThreshold"];
    if (strong && this.paStep > this.values["link.minimumPaStep"] && !this.defects.paNeverStepsDown) {
      this.paStep--;
      this.threshold = Math.max(floor, this.retriesAtLastSwitch);
    } else {
      this.threshold = Math.max(floor, this.threshold - 1);
    }
  }

  private restartWindow(): void {
    this.packets = 0;
    this.retries = 0;
  }
}
