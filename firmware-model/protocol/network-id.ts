export const CHANNEL_COUNT = 78;
export const SUBSET_SIZE = 13;
const SUBSET_SPACING = 6;

export interface NetworkId {
  readonly pnCode: number;
  readonly baseChannel: number;
  readonly pin: number;
  /** The byte from which both 16-bit seeds are made. */
  readonly crcSeed: number;
  /** In hop order, from the base channel. */
  readonly channels: readonly number[];
}

export function channelFrequencyHz(channel: number): number {
  return (2402 + channel) * 1e6;
}

export function nextChannel(channel: number, pin: number): number {
  return (channel + SUBSET_SPACING * (pin + 1)) % CHANNEL_COUNT;
}

/** The PIN that a unit with a wrong hop order follows: another of 2 to 5. */
export function wrongPin(pin: number): number {
  return ((pin + 3) % 4) + 2;
}

/** The firmware works in bytes, so each sum wraps before its modulo. The MID's fourth byte is unused. */
export function networkIdOf(mid: Uint8Array, pnCodeCount = 10): NetworkId {
  if (mid.length !== 4) throw new RangeError(`A manufacturing ID has 4 bytes, not ${mid.length}`);
  const [m1 = 0, m2 = 0, m3 = 0] = mid;
  const baseChannel = (((m2 >> 2) - 32 * m1 + m3) & 0xff) % CHANNEL_COUNT;
  const pin = ((m1 - m2) & 3) + 2;
  const channels: number[] = [];
  for (let channel = baseChannel; channels.length < SUBSET_SIZE; channel = nextChannel(channel, pin)) {
    channels.push(channel);
  }
  return {
    pnCode: ((4 * m1 + m2 + m3) & 0xff) % pnCodeCount,
    baseChannel,
    pin,
    crcSeed: ((m2 >> 6) + m1 + m3) & 0xff || 1,
    channels,
  };
}

/** One of the many MIDs that give this base channel and PN code, if any does. */
export function midFor(baseChannel: number, pnCode: number, pnCodeCount: number): Uint8Array | undefined {
  for (let m2 = 0; m2 < 256; m2++) {
    // With m1 at 0, this m3 gives the channel.
    const mid = Uint8Array.of(0, m2, baseChannel - (m2 >> 2), 0);
    const network = networkIdOf(mid, pnCodeCount);
    if (network.baseChannel === baseChannel && network.pnCode === pnCode) return mid;
  }
  return undefined;
}

export function dataSeed({ crcSeed }: NetworkId): number {
  return (crcSeed << 8) | crcSeed;
}

export function backChannelSeed(network: NetworkId): number {
  return dataSeed(network) ^ 0xff00;
}
