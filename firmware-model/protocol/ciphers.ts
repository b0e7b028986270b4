// Keyboard encryption (CY4672 guide, pp. 29-31). Word order and the key-encryption key are assumed.

import { createCipheriv, createDecipheriv } from "node:crypto";
import { padded } from "./packets.js";

export const Encryption = { none: 0, tea: 1, aes: 2 } as const;

/** Stands for the key that is compiled into both ends. */
const BUILT_IN_AES_KEY = Uint8Array.from({ length: 16 }, (_, index) => index);

const TEA_DELTA = 0x9e3779b9;
const TEA_CYCLES = 32;

type Direction = "encrypt" | "decrypt";

function teaMix(word: number, sum: number, key: DataView, offset: number): number {
  return ((word << 4) + key.getInt32(offset)) ^ (word + sum) ^ ((word >>> 5) + key.getInt32(offset + 4));
}

/** One block of 8 bytes; a shorter input is padded with zeros. */
export function tea(direction: Direction, key: Uint8Array, input: Uint8Array): Uint8Array {
  const output = padded(input, 8);
  const block = new DataView(output.buffer);
  const keyWords = new DataView(key.buffer, key.byteOffset, 16);
  let left = block.getInt32(0);
  let right = block.getInt32(4);
  for (let cycle = 1; cycle <= TEA_CYCLES; cycle++) {
    if (direction === "encrypt") {
      const sum = Math.imul(TEA_DELTA, cycle);
      left = (left + teaMix(right, sum, keyWords, 0)) | 0;
      right = (right + teaMix(left, sum, keyWords, 8)) | 0;
    } else {
      const sum = Math.imul(TEA_DELTA, TEA_CYCLES + 1 - cycle);
      right = (right - teaMix(left, sum, keyWords, 8)) | 0;
      left = (left - teaMix(right, sum, keyWords, 0)) | 0;
    }
  }
  block.setInt32(0, left);
  block.setInt32(4, right);
  return output;
}

/** One block of 16 bytes; a shorter input is padded with zeros. */
export function aes(direction: Direction, key: Uint8Array, input: Uint8Array): Uint8Array {
  const cipher =
    direction === "encrypt"
      ? createCipheriv("aes-128-ecb", key, null)
      : createDecipheriv("aes-128-ecb", key, null);
  cipher.setAutoPadding(false);
  return Uint8Array.from(cipher.update(padded(input, 16)));
}

export function keyEncryptionKey(bridgeMid: Uint8Array, hidMid: Uint8Array): Uint8Array {
  return Uint8Array.of(...bridgeMid, ...hidMid, ...bridgeMid, ...hidMid);
}

/** Applies whichever cipher the firmware was built with to a keyboard payload. */
export function applyCipher(
  direction: Direction,
  encryption: number,
  teaKey: Uint8Array | undefined,
  payload: Uint8Array,
): Uint8Array {
  if (encryption === Encryption.aes) return aes(direction, BUILT_IN_AES_KEY, payload);
  if (encryption === Encryption.tea && teaKey) return tea(direction, teaKey, payload);
  return payload;
}
