import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { hex } from "../hid-capture/receiver.test-support.js";
import { parseUsbmonPacket } from "./usbmon-packet.js";

const KEY_A = "00 00 04 00 00 00 00 00";
const LITTLE =
  "0012ab818188ffff 43 01 81 05 0100 2d 00 0200000000000000 f4010000 00000000 08000000 08000000 0000000000000000";
const BIG =
  "ffff888181ab1200 43 01 81 05 0001 2d 00 0000000000000002 000001f4 00000000 00000008 00000008 0000000000000000";

describe("usbmon packets", () => {
  it.each([
    [48, true, LITTLE],
    [48, false, BIG],
    [64, true, LITTLE + "11".repeat(16)],
  ])("reads a completion with a %i-byte header (little-endian: %s)", (headerBytes, littleEndian, header) => {
    expect(parseUsbmonPacket(hex(header + KEY_A), { headerBytes, littleEndian })).toEqual({
      requestId: 0x81ab1200,
      event: "complete",
      transfer: "interrupt",
      endpoint: 0x81,
      device: 5,
      bus: 1,
      seconds: 2,
      microseconds: 500,
      status: 0,
      length: 8,
      setup: undefined,
      data: hex(KEY_A),
    });
  });

  it("reads the setup bytes and status of a control submission", () => {
    const setup = "A1 01 05 03 01 00 08 00";
    const bytes = hex(
      `0100000000000000 53 02 80 05 0100 00 3c ${"00".repeat(12)} 8dffffff 08000000 00000000 ${setup}`,
    );
    expect(parseUsbmonPacket(bytes, { headerBytes: 48, littleEndian: true })).toMatchObject({
      event: "submit",
      transfer: "control",
      status: -115,
      setup: hex(setup),
      data: hex(""),
    });
  });

  it("never reads past a damaged or cut event", () => {
    const property = fc.property(fc.nat(55), fc.nat(255), fc.nat(56), (index, byte, length) => {
      const bytes = hex(LITTLE + KEY_A);
      bytes[index] = byte;
      const packet = parseUsbmonPacket(bytes.subarray(0, length), { headerBytes: 48, littleEndian: true });
      if (length < 48) expect(packet).toBeUndefined();
      else expect(packet?.data.length ?? 0).toBeLessThanOrEqual(length - 48);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
