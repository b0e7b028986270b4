// The data types of STDF V4, little-endian.

/** Unsigned, held at the largest value that fits. */
function unsigned(bytes: number): (value: number) => Buffer {
  return (value) => {
    const field = Buffer.alloc(bytes);
    field.writeUIntLE(Math.max(0, Math.min(256 ** bytes - 1, Math.round(value))), 0, bytes);
    return field;
  };
}

export const u1 = unsigned(1);
export const u2 = unsigned(2);
export const u4 = unsigned(4);

export function r4(value: number): Buffer {
  const field = Buffer.alloc(4);
  field.writeFloatLE(value);
  return field;
}

/** Fixed-length characters. */
export function c1(characters: string): Buffer {
  return Buffer.from(characters, "ascii");
}

/** Up to 255 ASCII characters after a length byte. Any other is spelt `\uXXXX`, so that serial numbers stay apart. */
export function cn(text: string): Buffer {
  const spelt = text.replace(/[^ -~]/g, (other) => `\\u${other.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const kept = spelt.slice(0, 255);
  return Buffer.concat([u1(kept.length), c1(kept)]);
}

/** A flag byte, from each bit's number and whether it is set. */
export function b1(bits: Readonly<Record<number, boolean>>): Buffer {
  return u1(Object.entries(bits).reduce((byte, [bit, set]) => (set ? byte | (1 << Number(bit)) : byte), 0));
}

const RECORD_TYPES = {
  FAR: [0, 10],
  MIR: [1, 10],
  MRR: [1, 20],
  PCR: [1, 30],
  HBR: [1, 40],
  SBR: [1, 50],
  PIR: [5, 10],
  PRR: [5, 20],
  PTR: [15, 10],
} as const;

/** The fields' keys only name them for the reader; they are written in order. */
export function stdfRecord(
  type: keyof typeof RECORD_TYPES,
  fields: Readonly<Record<string, Buffer>>,
): Buffer {
  const body = Buffer.concat(Object.values(fields));
  return Buffer.concat([u2(body.length), Buffer.from(RECORD_TYPES[type]), body]);
}
