import type { HidDefects } from "../defects.js";
import type { HidName } from "../modes.js";
import { applyCipher, Encryption, keyEncryptionKey, tea } from "../protocol/ciphers.js";
import { LinkQuality } from "../protocol/link-quality.js";
import { backChannelSeed, dataSeed, type NetworkId } from "../protocol/network-id.js";
import { dataPacket, keyPacket, PacketType } from "../protocol/packets.js";
import type { Activity } from "../timing.js";
import type { Board } from "./board.js";
import type { HidSearches } from "./hid-searches.js";

const KEY_REQUEST_RETRIES = 2;

/** What a HID keeps in flash about its bridge. */
export interface BindRecord {
  readonly bridgeMid: Uint8Array;
  readonly network: NetworkId;
  teaKey?: Uint8Array;
}

export interface HidIdentity {
  readonly name: HidName;
  readonly mid: Uint8Array;
  readonly defects: HidDefects;
  readonly onBackChannel?: (payload: Uint8Array) => void;
}

/** Delivers reports on a channel where the bridge is known to be. Lasts from one power-on to the next. */
export class HidUplink {
  readonly quality: LinkQuality;
  private toggle = true;
  private backChannelToggle = true;

  constructor(
    private readonly identity: HidIdentity,
    private readonly board: Board,
    private readonly searches: HidSearches,
  ) {
    this.quality = new LinkQuality(board.values, identity.defects);
  }

  /** False once both data rates have used up their retries. */
  *deliver(payload: Uint8Array, record: BindRecord): Activity<boolean> {
    const { radio, values } = this.board;
    const { name } = this.identity;
    const encryption = name === "keyboard" ? values["link.encryption"] : Encryption.none;
    const wantsBackChannel = name === "keyboard" && values["link.backChannel"] === 1;
    yield* radio.wakeUp();
    if (encryption === Encryption.tea && !record.teaKey && !(yield* this.fetchKey(record))) return false;
    const body = applyCipher("encrypt", encryption, record.teaKey, payload);
    const packet = dataPacket(name, this.toggle, body, wantsBackChannel);
    for (let ratesTried = 0; ratesTried < 2; ratesTried++) {
      radio.rate = this.quality.rate;
      radio.paStep = this.quality.paStep;
      const ack = yield* radio.send(packet, values["link.dataRetries"]);
      if (ack) {
        this.toggle = !this.toggle;
        this.quality.delivered(ack.retries, ack.rssi);
        if (wantsBackChannel) yield* this.readBackChannel(record.network);
        return true;
      }
      this.quality.switchRate();
    }
    return false;
  }

  private *fetchKey(record: BindRecord): Activity<boolean> {
    const { radio, values } = this.board;
    const { mid } = this.identity;
    const key = new Uint8Array(16);
    radio.rate = "8dr";
    radio.paStep = values["link.bindPaStep"];
    for (const half of [0, 1]) {
      if (!(yield* radio.send(keyPacket(half, mid), KEY_REQUEST_RETRIES))) return false;
      const response = yield* this.searches.response(
        "autoAck",
        ({ type, lowBit, body }) => type === PacketType.key && lowBit === half && body.length === 8,
      );
      if (!response) return false;
      key.set(tea("decrypt", keyEncryptionKey(record.bridgeMid, mid), response.body), 8 * half);
      // The bridge hears nothing until it has taken the ACK of its response.
      yield values["radio.loadMs"];
    }
    record.teaKey = key;
    return true;
  }

  private *readBackChannel(network: NetworkId): Activity {
    const { radio } = this.board;
    radio.crcSeed = backChannelSeed(network);
    const packet = yield* this.searches.response(
      "autoAck",
      ({ type }) => type === PacketType.backChannel || type === PacketType.null,
    );
    radio.crcSeed = dataSeed(network);
    if (packet?.type !== PacketType.backChannel || packet.toggle !== this.backChannelToggle) return;
    this.backChannelToggle = !this.backChannelToggle;
    this.identity.onBackChannel?.(packet.body);
  }
}
