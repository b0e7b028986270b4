import type { Framer } from "../transports/conversation.js";

export type StatusFormat = "text" | "binary";

export interface Status {
  readonly format: StatusFormat;
  /** The coils, from channel 1. The board cannot see its contacts. */
  readonly closed: readonly boolean[];
}

export const BAUD_RATE = 9600;
export const STATUS_QUERY = Uint8Array.of(0xff);
const FRAME_START = 0xa0;

export function switchFrame(channel: number, closed: boolean): Uint8Array {
  const operation = closed ? 1 : 0;
  return Uint8Array.of(FRAME_START, channel, operation, (FRAME_START + channel + operation) & 0xff);
}

function textStatus(unread: Buffer, channels: number): ReturnType<Framer<Status>> {
  const closed: boolean[] = [];
  for (const line of unread.toString("latin1").matchAll(/CH(\d+): *(ON|OFF) *\r?\n/g)) {
    const channel = Number(line[1]);
    // Anything out of sequence is the tail of an earlier answer.
    if (channel !== closed.length + 1) closed.length = 0;
    if (channel === closed.length + 1) closed.push(line[2] === "ON");
    if (closed.length === channels) {
      return { frame: { format: "text", closed }, length: line.index + line[0].length };
    }
  }
  return undefined;
}

function binaryStatus(unread: Buffer, channels: number): ReturnType<Framer<Status>> {
  const states = [...unread.subarray(0, channels)];
  if (states.length < channels || states.some((state) => state > 1)) return undefined;
  return { frame: { format: "binary", closed: states.map((state) => state === 1) }, length: channels };
}

/** Reads the state of the first `channels` relays, in either format unless one is given. */
export function statusFramer(channels: number, format?: StatusFormat): Framer<Status> {
  return (unread) => {
    if (format === "text") return textStatus(unread, channels);
    if (format === "binary") return binaryStatus(unread, channels);
    return textStatus(unread, channels) ?? binaryStatus(unread, channels);
  };
}
