import type { BridgeDefects } from "../defects.js";
import type { HidName } from "../modes.js";
import { COMPOSITE_DESCRIPTOR, KEYBOARD_DESCRIPTOR } from "../protocol/descriptors.js";
import { padded } from "../protocol/packets.js";
import { translateKeyboard, translateMouse, type UsbReport } from "../protocol/payloads.js";
import type { UsbFunction } from "../terminals.js";
import type { Timer } from "../timing.js";
import type { Board } from "./board.js";

const DEVICE_BY_REPORT_ID: Readonly<Record<number, HidName>> = { 4: "mouse", 5: "keyboard" };

/** The bridge's USB side: input reports, the stuck-key guard and RadioParams (CY4672 guide, pp. 84-96). */
export class BridgeUsb implements UsbFunction {
  readonly vendorId = 0x04b4;
  /** A placeholder: the kit's product ID is not published. */
  readonly productId = 0xffff;
  readonly interfaces: UsbFunction["interfaces"];
  private readonly attachListeners: ((attached: boolean) => void)[] = [];
  private readonly reportListeners: ((interfaceNumber: number, report: Uint8Array) => void)[] = [];
  private readonly guard: Timer;
  /** For each kind of key report that shows a key down, the report that releases it. */
  private readonly releases = new Map<UsbReport["kind"], Uint8Array>();
  private attached = false;
  private batteryLevels = { keyboard: 0, mouse: 0 };
  private transferred = { keyboard: 0, mouse: 0 };
  private corrupt = 0;

  constructor(
    private readonly board: Board,
    private readonly defects: BridgeDefects,
    private readonly rollover: number | undefined,
  ) {
    const pollIntervalMs = board.values["bridge.pollIntervalMs"];
    this.interfaces = [KEYBOARD_DESCRIPTOR, COMPOSITE_DESCRIPTOR].map((descriptor) => ({
      descriptor,
      pollIntervalMs,
    }));
    this.guard = board.timer();
  }

  onAttached(listener: (attached: boolean) => void): void {
    this.attachListeners.push(listener);
  }

  onReport(listener: (interfaceNumber: number, report: Uint8Array) => void): void {
    this.reportListeners.push(listener);
  }

  getFeature(interfaceNumber: number, reportId: number): Uint8Array | undefined {
    // The guide's tables ask for the keyboard as report 4 of interface 0; its traces use report 5.
    const asInTables = interfaceNumber === 0 && reportId === 4 ? "keyboard" : undefined;
    const device = interfaceNumber === 1 ? DEVICE_BY_REPORT_ID[reportId] : asInTables;
    if (!this.attached || !device) return undefined;
    const { channel, pnCode } = this.board.radio;
    const transferred = this.transferred[device];
    this.transferred[device] = 0;
    const counters = [this.corrupt, this.corrupt >> 8, transferred, transferred >> 8];
    return Uint8Array.of(reportId, this.batteryLevels[device], channel, pnCode, ...counters);
  }

  setAttached(attached: boolean): void {
    if (attached === this.attached) return;
    this.attached = attached;
    this.batteryLevels = { keyboard: 0, mouse: 0 };
    this.transferred = { keyboard: 0, mouse: 0 };
    this.corrupt = 0;
    this.releases.clear();
    for (const listener of this.attachListeners) listener(attached);
  }

  countCorrupt(): void {
    this.corrupt = (this.corrupt + 1) & 0xffff;
  }

  /** Takes the clear payload of a good packet that is not a duplicate. */
  accept(device: HidName, payload: Uint8Array): void {
    this.transferred[device] = (this.transferred[device] + 1) & 0xffff;
    const meaning =
      device === "keyboard" ? translateKeyboard(payload, this.rollover) : translateMouse(payload);
    if (meaning.kind === "battery") this.batteryLevels[device] = meaning.level;
    else if (meaning.kind !== "keepAlive") this.load(meaning);
    if (device === "keyboard") this.restartGuard();
  }

  private load({ kind, bytes }: UsbReport): void {
    if (kind !== "mouse") {
      const idLength = kind === "standard" ? 0 : 1;
      const showsKey = bytes.some((byte, index) => index >= idLength && byte !== 0);
      if (showsKey) this.releases.set(kind, padded(bytes.slice(0, idLength), bytes.length));
      else this.releases.delete(kind);
    }
    const delayMs = this.board.values["bridge.reportDelayMs"] + (this.defects.extraReportDelayMs ?? 0);
    this.board.later(delayMs, () => {
      for (const listener of this.reportListeners) listener(kind === "standard" ? 0 : 1, bytes);
    });
  }

  private restartGuard(): void {
    this.guard.stop();
    if (this.releases.size === 0 || this.defects.noStuckKeyGuard) return;
    this.guard.start(this.board.timed(this.board.values["bridge.downKeyTimeoutMs"]), () => {
      for (const [kind, bytes] of this.releases) this.load({ kind, bytes });
    });
  }
}
