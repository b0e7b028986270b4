import { bridgeMachine } from "../machines/protocol-machines.js";
import type { MachineRunner } from "../machines/runner.js";
import type { BridgeEventType, BridgeMode } from "../modes.js";
import { dataSeed, nextChannel, SUBSET_SIZE, wrongPin } from "../protocol/network-id.js";
import {
  controlPacket,
  type Packet,
  PacketType,
  parsePacket,
  pingPacket,
  sameBytes,
} from "../protocol/packets.js";
import type { Reception } from "../radio/medium.js";
import { startTestMode } from "../radio/mtk.js";
import { rssiOf } from "../radio/tables.js";
import type { BridgeTerminals } from "../terminals.js";
import type { Activity } from "../timing.js";
import { Board, type Surroundings } from "./board.js";
import { BridgeData, type BridgeIdentity, type Reply } from "./bridge-data.js";
import { BridgeUsb } from "./bridge-usb.js";

const BIND_RESPONSE_RETRIES = 5;
const PING_RETRIES = 1;

/** The bridge: it runs `bridgeMachine`, choosing a channel and leaving it when it turns bad. */
export class Bridge extends Board<"bind"> implements BridgeTerminals {
  readonly usb: BridgeUsb;
  readonly data: BridgeData;
  readonly machine: MachineRunner<BridgeMode, BridgeEventType>;
  private readonly modeTask = this.task();
  private readonly replyTask = this.task();
  private readonly unbindHold = this.timer();
  private rejectedChannels = 0;
  private corruptInARow = 0;

  constructor(
    surroundings: Surroundings,
    private readonly identity: BridgeIdentity,
  ) {
    super("bridge", surroundings, identity.defects);
    this.machine = this.run("protocol", bridgeMachine, (mode, event) => this.enter(mode, event));
    this.usb = new BridgeUsb(this, identity.defects, surroundings.keyLayout.rollover);
    this.data = new BridgeData(identity, this.values, this.usb, () => this.machine.send("KISSBIND_REQUEST"));
    this.radio.receiveCorrupt = () => this.countCorrupt();
    surroundings.medium.onInterferenceChange(this.radio, () => {
      if (this.machine.state === "data" && !this.modeTask.isRunning) this.modeTask.start(this.watchNoise());
    });
  }

  protected boot(): void {
    const inTest = this.isClosed("bind") && this.values["bridge.mfgTestCode"] === 1;
    this.setLoad({ fixedA: this.values["bridge.processorCurrentA"] });
    this.machine.send(inTest ? "POWER_ON_IN_TEST" : "POWER_ON");
    this.usb.setAttached(!inTest);
  }

  protected losePower(): void {
    this.data.losePower();
    this.machine.send("POWER_OFF");
    this.usb.setAttached(false);
  }

  /** Bind starts at the release, since only then is a press known not to be the long one that unbinds. */
  protected contactChanged(_contact: "bind", closed: boolean): void {
    if (closed) {
      this.unbindHold.start(this.timed(this.values["bridge.unbindHoldMs"]), () => {
        if (!this.identity.defects.ignoresUnbind) this.machine.send("UNBIND_GESTURE");
      });
    } else if (this.unbindHold.isRunning) {
      this.unbindHold.stop();
      this.machine.send("BIND_BUTTON");
    }
  }

  private enter(mode: BridgeMode, event: BridgeEventType): void {
    if (event === "UNBIND_GESTURE") this.data.bindFlags.clear();
    if (event === "UNBIND_GESTURE" || event === "KISSBIND_REQUEST") return;
    this.modeTask.stop();
    this.replyTask.stop();
    this.radio.paStep = this.values["link.maximumPaStep"];
    this.corruptInARow = 0;
    if (mode === "test") startTestMode(this.radio, this.modeTask, this.values["bridge.mfgTxModes"] === 1);
    if (mode === "ping") this.modeTask.start(this.ping(event));
    if (mode === "bind") this.modeTask.start(this.sweepBindChannels());
    if (mode === "data") {
      this.listen();
      this.modeTask.start(this.watchNoise());
    }
  }

  private *ping(cause: BridgeEventType): Activity {
    const { radio, values } = this;
    const { network, defects } = this.identity;
    const hops = cause === "CHANNEL_BUSY" || cause === "NOISE" || cause === "CORRUPTION";
    const pin = defects.wrongHopOrder ? wrongPin(network.pin) : network.pin;
    this.rejectedChannels = cause === "CHANNEL_BUSY" ? this.rejectedChannels + 1 : 0;
    // The zero seed lets any other bridge on this channel and PN code hear the ping.
    radio.tune(hops ? nextChannel(radio.channel, pin) : network.baseChannel, network.pnCode, 0);
    radio.rate = "8dr";
    const dwellMs = this.timed(values["bridge.pingDwellMs"]);
    const endMs = this.nowMs + dwellMs;
    radio.listen("noAck", () => {});
    yield dwellMs / 2;
    const limit = values["bridge.pingRssiLimit"] + Math.floor(this.rejectedChannels / SUBSET_SIZE);
    const noisy = this.noiseRssi(dwellMs / 2) > limit && !defects.noNoiseHop;
    yield* radio.send(pingPacket("request"), PING_RETRIES);
    const isResponse = (bytes: Uint8Array): boolean => sameBytes(bytes, pingPacket("response"));
    const answered = yield* radio.waitFor(this.modeTask, endMs - this.nowMs, "noAck", isResponse);
    radio.crcSeed = dataSeed(network);
    this.machine.send(noisy || answered ? "CHANNEL_BUSY" : "CHANNEL_CLEAR");
  }

  private *sweepBindChannels(): Activity {
    this.radio.tune(0, 0, 0);
    this.listen();
    for (let dwells = 0; dwells < this.values["bridge.bindPasses"] * SUBSET_SIZE; dwells++) {
      yield this.timed(this.values["bridge.bindDwellMs"]);
      this.radio.channel = nextChannel(this.radio.channel, 0);
    }
    this.machine.send("GAVE_UP");
  }

  /** Samples only while there is an interferer that could be over the limit. */
  private *watchNoise(): Activity {
    const limit = this.values["bridge.dataRssiLimit"];
    let noisySamples = 0;
    while (!this.identity.defects.noNoiseHop && this.noiseRssi(Infinity) > limit) {
      yield this.timed(this.values["bridge.noiseSampleMs"]);
      noisySamples = this.noiseRssi(0) > limit ? noisySamples + 1 : 0;
      if (noisySamples >= this.values["bridge.noiseSamples"]) {
        this.machine.send("NOISE");
        return;
      }
    }
  }

  private noiseRssi(spanMs: number): number {
    return rssiOf(this.surroundings.medium.noiseDbm(this.radio, spanMs));
  }

  private countCorrupt(): void {
    if (this.machine.state !== "data") return;
    this.usb.countCorrupt();
    const tooMany = ++this.corruptInARow >= this.values["bridge.corruptPackets"];
    if (tooMany && !this.identity.defects.noNoiseHop) this.machine.send("CORRUPTION");
  }

  private listen(): void {
    this.radio.listen("autoAck", (reception) => {
      this.corruptInARow = 0;
      const packet = parsePacket(reception.bytes);
      const reply =
        this.machine.state === "bind" ? this.answerBind(packet) : this.data.answer(packet, reception.rssi);
      if (reply) this.replyTask.start(this.respond(reply, reception));
    });
  }

  private answerBind({ type, device, body }: Packet): Reply | undefined {
    if (type !== PacketType.bind || !device || body.length > 0) return undefined;
    this.modeTask.stop();
    this.data.bindFlags.add(device);
    return {
      bytes: controlPacket("bind", device, this.identity.mid),
      retries: BIND_RESPONSE_RETRIES,
      afterwards: () => this.machine.send("BIND_REQUEST"),
    };
  }

  private *respond(reply: Reply, request: Reception): Activity {
    const { radio } = this;
    radio.standBy();
    yield this.values["bridge.responseDelayMs"];
    radio.rate = request.rate;
    radio.crcSeed = reply.crcSeed ?? request.crcSeed;
    const ack = yield* radio.send(reply.bytes, reply.retries);
    radio.crcSeed = dataSeed(this.identity.network);
    this.listen();
    reply.afterwards?.(ack !== undefined);
  }
}
