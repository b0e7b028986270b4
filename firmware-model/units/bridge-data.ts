import type { BridgeDefects } from "../defects.js";
import type { HidName } from "../modes.js";
import type { ParameterValues } from "../parameters/parameters.js";
import { applyCipher, keyEncryptionKey, tea } from "../protocol/ciphers.js";
import { backChannelSeed, type NetworkId } from "../protocol/network-id.js";
import {
  backChannelPacket,
  connectResponse,
  controlPacket,
  keyPacket,
  nullPacket,
  type Packet,
  PacketType,
  pingPacket,
  sameBytes,
} from "../protocol/packets.js";
import type { BridgeUsb } from "./bridge-usb.js";

export interface BridgeIdentity {
  readonly mid: Uint8Array;
  readonly network: NetworkId;
  readonly teaKey: Uint8Array;
  readonly defects: BridgeDefects;
}

export interface Reply {
  readonly bytes: Uint8Array;
  readonly retries: number;
  /** That of the request, unless given. */
  readonly crcSeed?: number;
  readonly afterwards?: (acknowledged: boolean) => void;
}

/** What the bridge makes of each packet in data mode (CY4672 guide, pp. 17-25). */
export class BridgeData {
  /** In flash. They gate KISSBind only: any HID that knows the MID is served. */
  readonly bindFlags = new Set<HidName>();
  private readonly lastToggles = new Map<HidName, boolean>();
  private backChannelQueue: Uint8Array[] = [];
  private backChannelToggle = true;

  constructor(
    private readonly identity: BridgeIdentity,
    private readonly values: ParameterValues,
    private readonly usb: BridgeUsb,
    private readonly onKissBind: () => void,
  ) {}

  losePower(): void {
    this.lastToggles.clear();
    this.backChannelQueue = [];
    this.backChannelToggle = true;
    if (this.identity.defects.forgetsBind) this.bindFlags.clear();
  }

  queueBackChannel(payload: Uint8Array): void {
    this.backChannelQueue.push(payload);
  }

  answer(packet: Packet, rssi: number): Reply | undefined {
    const { type, device, body } = packet;
    if (type === PacketType.ping && packet.lowBit === 0) return { bytes: pingPacket("response"), retries: 1 };
    if (type === PacketType.key && body.length === 4) return this.sendKeyHalf(packet);
    if (!device) return undefined;
    if (type === PacketType.data) return this.takeData(device, packet);
    if (type === PacketType.connect) return this.connect(device, body);
    if (type === PacketType.kissBind && body.length === 0) return this.kissBind(device, rssi);
    return undefined;
  }

  private connect(device: HidName, mid: Uint8Array): Reply {
    const accepted = sameBytes(mid, this.identity.mid);
    if (accepted) this.lastToggles.delete(device);
    return { bytes: connectResponse(accepted), retries: 1 };
  }

  private kissBind(device: HidName, rssi: number): Reply | undefined {
    const { mid, defects } = this.identity;
    const welcome = !this.bindFlags.has(device) && rssi >= this.values["bridge.kissBindRssi"];
    if (!this.values["bridge.kissBind"] || !(welcome || defects.alwaysAcceptsKissBind)) return undefined;
    const afterwards = (acknowledged: boolean): void => {
      if (!acknowledged) return;
      this.bindFlags.add(device);
      this.onKissBind();
    };
    return { bytes: controlPacket("kissBind", device, mid), retries: 1, afterwards };
  }

  private sendKeyHalf({ lowBit: half, body: hidMid }: Packet): Reply {
    const { mid, teaKey } = this.identity;
    const secret = tea("encrypt", keyEncryptionKey(mid, hidMid), teaKey.slice(8 * half, 8 * half + 8));
    return { bytes: keyPacket(half, secret), retries: 1 };
  }

  private takeData(device: HidName, { toggle, flag: wantsBackChannel, body }: Packet): Reply | undefined {
    const { teaKey, defects } = this.identity;
    if (this.lastToggles.get(device) !== toggle || defects.ignoresToggle) {
      this.lastToggles.set(device, toggle);
      const encryption = this.values["link.encryption"];
      this.usb.accept(
        device,
        device === "keyboard" ? applyCipher("decrypt", encryption, teaKey, body) : body,
      );
    }
    return wantsBackChannel ? this.backChannelReply(device) : undefined;
  }

  private backChannelReply(device: HidName): Reply {
    const crcSeed = backChannelSeed(this.identity.network);
    const payload = this.backChannelQueue[0];
    if (!payload) return { bytes: nullPacket(device), retries: 5, crcSeed };
    const afterwards = (acknowledged: boolean): void => {
      if (!acknowledged) return;
      this.backChannelQueue.shift();
      this.backChannelToggle = !this.backChannelToggle;
    };
    return {
      bytes: backChannelPacket(device, this.backChannelToggle, payload),
      retries: 5,
      crcSeed,
      afterwards,
    };
  }
}
