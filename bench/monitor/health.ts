// Turns the bridge's counters into readings and warnings. The guide's formula for link quality is not known.

import type { RadioParams } from "../../drivers/capabilities/index.js";
import type { WirelessDevice } from "../../drivers/hid-capture/radio-params-reader.js";
import type { Notice, Reading, WarningKind } from "./events.js";

export type Poll = ReadonlyMap<WirelessDevice, RadioParams>;

const COUNTER_MODULUS = 0x10000;
/** A shared counter may move on this far between the reads of two reports. */
const SHARED_COUNTER_SLACK = 2;
/** Each warning clears at a better value than raises it, so that a value on the edge does not repeat it. */
const BATTERY = { full: 10, lowAt: 2, goodAt: 4 } as const;
const LINK = { poorBelowPercent: 80, goodAtPercent: 90, judgedPackets: 20 } as const;

const advance = (from: number, to: number): number => (to - from + COUNTER_MODULUS) % COUNTER_MODULUS;
const percent = (good: number, corrupt: number): number => Math.round((1000 * good) / (good + corrupt)) / 10;

function sharesCorruptCount(poll: Poll): boolean {
  const [first, second] = poll.values();
  return !!first && !!second && advance(first.corruptPackets, second.corruptPackets) <= SHARED_COUNTER_SLACK;
}

class DeviceHealth {
  private readonly raised = new Set<WarningKind>();
  /** Gathered until there are enough packets to judge by. */
  private unjudged = { good: 0, corrupt: 0 };

  constructor(
    private readonly device: WirelessDevice,
    private corruptSoFar: number,
    private readonly notify: (notice: Notice) => void,
  ) {}

  /** `blame` is the part of the corrupt packets that counts against this device. */
  read(
    { batteryLevel, channel, pnCode, corruptPackets, packetsTransferred: packets }: RadioParams,
    blame: number,
  ): Reading {
    const newlyCorrupt = advance(this.corruptSoFar, corruptPackets);
    this.corruptSoFar = corruptPackets;
    const corrupt = blame * newlyCorrupt;
    const hasLevel = batteryLevel >= 1 && batteryLevel <= BATTERY.full;
    if (hasLevel) this.judgeBattery(batteryLevel);
    this.judgeLink(packets, corrupt);
    return {
      event: "reading",
      device: this.device,
      batteryLevel: hasLevel ? batteryLevel : null,
      channel,
      pnCode,
      packets,
      corruptPackets: newlyCorrupt,
      linkQualityPercent: packets + corrupt > 0 ? percent(packets, corrupt) : null,
      warnings: [...this.raised],
    };
  }

  private judgeBattery(level: number): void {
    const figure = `level ${level} of ${BATTERY.full}`;
    if (level <= BATTERY.lowAt) this.set("low-battery", true, `battery is low: ${figure}`);
    else if (level >= BATTERY.goodAt) this.set("low-battery", false, `battery is good again: ${figure}`);
  }

  private judgeLink(newlyGood: number, newlyCorrupt: number): void {
    const [good, corrupt] = [this.unjudged.good + newlyGood, this.unjudged.corrupt + newlyCorrupt];
    const isEnough = good + corrupt >= LINK.judgedPackets;
    this.unjudged = isEnough ? { good: 0, corrupt: 0 } : { good, corrupt };
    if (!isEnough) return;
    const quality = percent(good, corrupt);
    const figure = `${quality} % of packets arrive whole`;
    if (quality < LINK.poorBelowPercent) this.set("poor-link", true, `link is poor: ${figure}`);
    else if (quality >= LINK.goodAtPercent) this.set("poor-link", false, `link is good again: ${figure}`);
  }

  private set(kind: WarningKind, raised: boolean, state: string): void {
    if (this.raised.has(kind) === raised) return;
    if (raised) this.raised.add(kind);
    else this.raised.delete(kind);
    const { device } = this;
    this.notify({
      event: raised ? "warning" : "cleared",
      device,
      kind,
      message: `The ${device}'s ${state}.`,
    });
  }
}

/** The devices of one bridge, for as long as it stays plugged in. */
export class Health {
  private readonly devices = new Map<WirelessDevice, DeviceHealth>();

  constructor(private readonly notify: (notice: Notice) => void) {}

  /** A device's first poll gives no reading, since its counts cover an unknown time. */
  read(poll: Poll): Reading[] {
    const allPackets = [...poll.values()].reduce(
      (sum, { packetsTransferred }) => sum + packetsTransferred,
      0,
    );
    const shared = sharesCorruptCount(poll);
    return [...poll].flatMap(([device, params]) => {
      // A corrupt packet has no sender that can be trusted, so a shared count is split as the traffic is.
      const blame = shared ? params.packetsTransferred / Math.max(1, allPackets) : 1;
      const known = this.devices.get(device);
      if (!known) this.devices.set(device, new DeviceHealth(device, params.corruptPackets, this.notify));
      return known?.read(params, blame) ?? [];
    });
  }
}
