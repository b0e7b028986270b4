import { hidProtocolMachine } from "../machines/protocol-machines.js";
import type { MachineRunner } from "../machines/runner.js";
import type { HidEventType, HidMode } from "../modes.js";
import { dataSeed, networkIdOf, SUBSET_SIZE, wrongPin } from "../protocol/network-id.js";
import { batteryLevelAt } from "../protocol/payloads.js";
import { startTestMode } from "../radio/mtk.js";
import type { Activity, Task } from "../timing.js";
import type { Board } from "./board.js";
import { HidSearches } from "./hid-searches.js";
import { type BindRecord, type HidIdentity, HidUplink } from "./hid-uplink.js";

const QUEUE_LENGTH = 64;

export interface HidApplication {
  onMode(mode: HidMode): void;
  /** The last queued report has been delivered. */
  onAllSent(): void;
}

/** The protocol half of a keyboard or mouse: it runs `hidProtocolMachine` and carries the reports. */
export class HidLink {
  private readonly machine: MachineRunner<HidMode, HidEventType>;
  private readonly task: Task;
  private readonly searches: HidSearches;
  private uplink: HidUplink;
  private record: BindRecord | undefined;
  private lastChannel: number | undefined;
  private queue: Uint8Array[] = [];
  private deadlineMs = 0;

  constructor(
    private readonly identity: HidIdentity,
    private readonly board: Board,
    private readonly application: HidApplication,
  ) {
    this.machine = board.run("protocol", hidProtocolMachine, (mode, event) => this.enter(mode, event));
    this.task = board.task();
    this.searches = new HidSearches(identity.name, board, this.task);
    this.uplink = new HidUplink(identity, board, this.searches);
  }

  get mode(): HidMode {
    return this.machine.state;
  }

  get isBound(): boolean {
    return this.record !== undefined;
  }

  get isSending(): boolean {
    return this.queue.length > 0;
  }

  get batteryLevel(): number {
    return this.identity.defects.batteryLevel ?? batteryLevelAt(this.board.volts);
  }

  bindTo(bridgeMid: Uint8Array): void {
    this.record = { bridgeMid, network: networkIdOf(bridgeMid, this.board.values["link.pnCodeCount"]) };
    this.lastChannel = undefined;
  }

  powerOn(testRequested: boolean): void {
    const { values } = this.board;
    const { name } = this.identity;
    this.uplink = new HidUplink(this.identity, this.board, this.searches);
    this.lastChannel = undefined;
    this.machine.reset({ bound: this.isBound, kissBind: values[`${name}.kissBind`] === 1 });
    this.machine.send(testRequested && values[`${name}.mfgTestCode`] ? "POWER_ON_IN_TEST" : "POWER_ON");
  }

  powerOff(): void {
    if (this.identity.defects.forgetsBind) this.record = undefined;
    this.machine.send("POWER_OFF");
  }

  pressBind(withUnbindGesture: boolean): void {
    if (withUnbindGesture && this.identity.defects.ignoresUnbind) return;
    if (withUnbindGesture && this.machine.send("UNBIND_GESTURE")) return;
    this.machine.send("BIND_BUTTON");
  }

  /** Restarts the search if the link has given up. */
  wake(): void {
    this.machine.send("ACTIVITY");
  }

  /** Queues a report. One made while there is no bridge to send it to is dropped. */
  submit(payload: Uint8Array): void {
    const delayMs = this.identity.defects.extraReportDelayMs;
    if (delayMs) this.board.later(delayMs, () => this.enqueue(payload));
    else this.enqueue(payload);
  }

  private enqueue(payload: Uint8Array): void {
    this.wake();
    if (this.mode !== "data" && this.mode !== "reconnect") return;
    if (this.queue.length === 0) this.startDeadline();
    if (this.queue.length === QUEUE_LENGTH) this.queue.pop();
    this.queue.push(payload);
    if (this.record && !this.task.isRunning) this.task.start(this.sendQueue(this.record));
  }

  private startDeadline(): void {
    const timeoutMs =
      this.board.values[this.identity.name === "keyboard" ? "keyboard.txTimeoutMs" : "mouse.txTimeoutMs"];
    this.deadlineMs = this.board.nowMs + this.board.timed(timeoutMs);
  }

  private enter(mode: HidMode, event: HidEventType): void {
    const { radio, values } = this.board;
    this.task.stop();
    radio.sleep();
    // Reports behind one that timed out go with it, or a key's release would double the search.
    if (mode !== "data" && mode !== "reconnect") this.queue = [];
    if (mode === "halted") this.record = undefined;
    if (mode === "test") startTestMode(radio, this.task, values[`${this.identity.name}.mfgTxModes`] === 1);
    if (mode === "bind" || mode === "kissBind") this.task.start(this.bind(mode));
    if (mode === "reconnect" && this.record) this.task.start(this.reconnect(this.record, event));
    if (mode === "data" && this.record && this.isSending) this.task.start(this.sendQueue(this.record));
    this.application.onMode(mode);
  }

  private get pin(): number {
    const pin = this.record?.network.pin ?? 0;
    return this.identity.defects.wrongHopOrder ? wrongPin(pin) : pin;
  }

  private *bind(kind: "bind" | "kissBind"): Activity {
    const bridgeMid = yield* this.searches.bind(kind, this.pin);
    if (bridgeMid) {
      this.bindTo(bridgeMid);
      this.machine.send(kind === "bind" ? "BIND_RESPONSE" : "KISSBIND_RESPONSE");
    } else {
      this.machine.send("GAVE_UP");
    }
  }

  private *reconnect({ bridgeMid, network }: BindRecord, cause: HidEventType): Activity {
    const { radio, values } = this.board;
    if (cause === "BIND_RESPONSE") yield this.board.timed(values["hid.afterBindWaitMs"]);
    radio.tune(this.lastChannel ?? network.baseChannel, network.pnCode, dataSeed(network));
    const oneRound = values["hid.reconnectPasses"] * SUBSET_SIZE;
    const isOver = (attempts: number): boolean =>
      this.isSending ? this.board.nowMs >= this.deadlineMs : attempts >= oneRound;
    const connected = yield* this.searches.connect(bridgeMid, this.pin, this.uplink.quality, isOver);
    if (connected) this.lastChannel = radio.channel;
    this.machine.send(connected ? "CONNECTED" : "GAVE_UP");
  }

  private *sendQueue(record: BindRecord): Activity {
    for (let payload = this.queue[0]; payload; payload = this.queue[0]) {
      if (!(yield* this.uplink.deliver(payload, record))) {
        this.machine.send("LINK_LOST");
        return;
      }
      this.queue.shift();
      this.startDeadline();
    }
    this.board.radio.sleep();
    this.task.stop();
    this.application.onAllSent();
  }
}
