// How a keyboard or mouse looks for a bridge (CY4672 guide, pp. 17-18 and 27-28).

import type { HidName } from "../modes.js";
import type { LinkQuality } from "../protocol/link-quality.js";
import { CHANNEL_COUNT, nextChannel, SUBSET_SIZE } from "../protocol/network-id.js";
import { controlPacket, type Packet, PacketType, parsePacket } from "../protocol/packets.js";
import type { Activity, Task } from "../timing.js";
import type { Board } from "./board.js";

/** An ACK with no response costs a long wait, which the firmware counts as this many attempts. */
const ATTEMPTS_PER_WAIT = 32;

export class HidSearches {
  constructor(
    private readonly name: HidName,
    private readonly board: Board,
    private readonly task: Task,
  ) {}

  /** Sweeps until a bridge answers, and returns its MID. */
  *bind(kind: "bind" | "kissBind", pin: number): Activity<Uint8Array | undefined> {
    const { radio, values } = this.board;
    const request = controlPacket(kind, this.name);
    const isResponse = ({ type, device, body }: Packet): boolean =>
      type === PacketType[kind] && device === this.name && body.length === 4;
    radio.tune(0, 0, 0);
    radio.rate = "8dr";
    radio.paStep = values["link.bindPaStep"];
    yield* radio.wakeUp();
    for (let attempts = 0; attempts < values["hid.bindPasses"] * SUBSET_SIZE; attempts++) {
      const startMs = this.board.nowMs;
      if (yield* radio.send(request, 0)) {
        const response = yield* this.response("autoAck", isResponse);
        if (response) return response.body;
        attempts += ATTEMPTS_PER_WAIT;
      }
      yield this.restOfSlotMs(startMs, values["hid.bindChannelMs"]);
      if (kind === "bind") radio.channel = nextChannel(radio.channel, pin);
      else if (radio.channel < CHANNEL_COUNT - 1) radio.channel++;
      else radio.tune(0, (radio.pnCode + 1) % values["link.pnCodeCount"], 0);
    }
    return undefined;
  }

  /** Hops from the radio's channel until the bridge accepts or `isOver`, given the attempts made, says so. */
  *connect(
    bridgeMid: Uint8Array,
    pin: number,
    quality: LinkQuality,
    isOver: (attempts: number) => boolean,
  ): Activity<boolean> {
    const { radio, values } = this.board;
    const request = controlPacket("connect", this.name, bridgeMid);
    const isResponse = ({ type }: Packet): boolean => type === PacketType.connectResponse;
    radio.paStep = values["link.maximumPaStep"];
    yield* radio.wakeUp();
    for (let attempts = 0, hops = 0; !isOver(attempts); attempts++) {
      const startMs = this.board.nowMs;
      radio.rate = quality.rate;
      if ((yield* radio.send(request, 0)) && (yield* this.response("noAck", isResponse))?.flag) return true;
      yield this.restOfSlotMs(startMs, values["hid.reconnectChannelMs"]);
      if (attempts + 1 < values["hid.lastChannelAttempts"]) continue;
      radio.channel = nextChannel(radio.channel, pin);
      if (++hops % SUBSET_SIZE === 0) quality.switchRate();
    }
    return false;
  }

  *response(how: "autoAck" | "noAck", isWanted: (packet: Packet) => boolean): Activity<Packet | undefined> {
    const waitMs = this.board.timed(this.board.values["link.responseWaitMs"]);
    const reception = yield* this.board.radio.waitFor(this.task, waitMs, how, (bytes) =>
      isWanted(parsePacket(bytes)),
    );
    return reception && parsePacket(reception.bytes);
  }

  private restOfSlotMs(startMs: number, slotMs: number): number {
    this.board.radio.standBy();
    return startMs + this.board.timed(slotMs) - this.board.nowMs;
  }
}
