// A kit on a bare scheduler, with everything that it does recorded. For this folder's tests only.

import TinyQueue from "tinyqueue";
import {
  createKit,
  type KitOptions,
  nominalValues,
  type ParameterValues,
  type PoweredUnit,
  RadioMedium,
  type Scheduler,
  type SentPacket,
  type Transition,
  type UnitName,
} from "./index.js";
import { keyNamed } from "./protocol/keys.js";

export function hex(bytes: Uint8Array | undefined): string {
  return [...(bytes ?? [])].map((byte) => byte.toString(16).padStart(2, "0").toUpperCase()).join(" ");
}

export function bytesOf(text: string): Uint8Array {
  return Uint8Array.from(text.match(/\w\w/g) ?? [], (byte) => Number.parseInt(byte, 16));
}

interface Due {
  readonly atMs: number;
  readonly order: number;
  action: (() => void) | undefined;
}

export class TestScheduler implements Scheduler {
  scheduled = 0;
  private timeMs = 0;
  private readonly queue = new TinyQueue<Due>([], (a, b) => a.atMs - b.atMs || a.order - b.order);

  nowMs(): number {
    return this.timeMs;
  }

  schedule(delayMs: number, action: () => void): () => void {
    const due: Due = { atMs: this.timeMs + delayMs, order: this.scheduled++, action };
    this.queue.push(due);
    return () => {
      due.action = undefined;
    };
  }

  run(durationMs: number): void {
    const endMs = this.timeMs + durationMs;
    for (let due = this.queue.peek(); due && due.atMs <= endMs; due = this.queue.peek()) {
      this.queue.pop();
      this.timeMs = due.atMs;
      due.action?.();
    }
    this.timeMs = endMs;
  }
}

export interface RigOptions extends Partial<Omit<KitOptions, "values" | "scheduler">> {
  readonly set?: Partial<ParameterValues>;
  readonly scheduler?: TestScheduler;
  readonly lossy?: boolean;
}

/** Bound, on a lossless medium, with bridge MID A4 01 5B 99 (channel 63, PN code 6), unless told otherwise. */
export class Rig {
  readonly scheduler: TestScheduler;
  readonly medium: RadioMedium;
  readonly values: ParameterValues;
  readonly kit: ReturnType<typeof createKit>;
  readonly transitions: Transition[] = [];
  packets: SentPacket[] = [];
  reports: { atMs: number; bytes: string }[] = [];

  constructor(options: RigOptions = {}) {
    const { seed = 1, lossy } = options;
    this.scheduler = options.scheduler ?? new TestScheduler();
    this.medium = options.medium ?? new RadioMedium(this.scheduler, { seed, lossless: !lossy });
    this.values = { ...nominalValues(), ...options.set };
    const { scheduler, medium, values } = this;
    this.kit = createKit({
      bound: true,
      bridgeMid: bytesOf("A4 01 5B 99"),
      ...options,
      seed,
      scheduler,
      medium,
      values,
    });
    this.kit.onTransition((transition) => this.transitions.push(transition));
    this.kit.onPacket((packet) => this.packets.push(packet));
    this.kit.bridge.usb.onReport((_, report) => this.reports.push({ atMs: this.nowMs, bytes: hex(report) }));
  }

  get nowMs(): number {
    return this.scheduler.nowMs();
  }

  get usb(): string[] {
    return this.reports.map((report) => report.bytes);
  }

  run(durationMs: number): this {
    this.scheduler.run(durationMs);
    return this;
  }

  /** Gives each unit fresh power in turn, and 100 ms to settle. */
  power(...units: UnitName[]): this {
    for (const unit of units) {
      this.kit[unit].setSupplyVolts(0);
      this.kit[unit].setSupplyVolts(unit === "bridge" ? 5 : 2.8);
      this.run(100);
    }
    return this;
  }

  forget(): this {
    this.packets = [];
    this.reports = [];
    return this;
  }

  keys(closed: boolean, ...names: string[]): this {
    for (const { column, row } of names.map((name) => keyNamed(name)))
      this.kit.keyboard.setCrosspoint(column, row, closed);
    return this;
  }

  tap(name: string, times = 1, holdMs = 40, gapMs = 60): this {
    for (let done = 0; done < times; done++) this.keys(true, name).run(holdMs).keys(false, name).run(gapMs);
    return this;
  }

  pressBind(unit: UnitName, holdMs = 60): this {
    this.kit[unit].setContact("bind", true);
    this.run(holdMs).kit[unit].setContact("bind", false);
    return this.run(10);
  }

  sentBy(unit: UnitName): SentPacket[] {
    return this.packets.filter((packet) => packet.unit === unit);
  }

  air(unit: UnitName): string[] {
    return this.sentBy(unit).map((packet) => hex(packet.bytes));
  }

  /** When the unit last took this event; NaN if it never has. */
  timeOf(unit: UnitName, event: string): number {
    return (
      this.transitions.findLast((step) => step.unit === unit && step.event === event)?.atMs ?? Number.NaN
    );
  }

  meanMilliamps(unit: PoweredUnit<never>, during: () => void): number {
    const startMs = this.nowMs;
    let last = { atMs: startMs, amps: 0 };
    let chargeMc = 0;
    unit.onCurrent((atMs, amps) => {
      chargeMc += last.amps * (atMs - last.atMs);
      last = { atMs, amps };
    });
    during();
    return (1000 * (chargeMc + last.amps * (this.nowMs - last.atMs))) / (this.nowMs - startMs);
  }
}

/** The bridge and one HID, connected, with nothing recorded yet. */
export function connected(unit: "keyboard" | "mouse", options: RigOptions = {}): Rig {
  return new Rig(options).power("bridge", unit).forget();
}
