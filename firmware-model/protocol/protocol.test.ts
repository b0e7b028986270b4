import { describe, expect, it } from "vitest";
import {
  airTimeUs,
  batteryLevelAt,
  CY4672_KEYS,
  channelFrequencyHz,
  networkIdOf,
  nominalValues,
  PA_DBM,
} from "../index.js";
import { rssiOf } from "../radio/tables.js";
import { bytesOf, hex } from "../rig.test-support.js";
import { aes, tea } from "./ciphers.js";
import { COMPOSITE_DESCRIPTOR, KEYBOARD_DESCRIPTOR } from "./descriptors.js";
import { keyNamed } from "./keys.js";
import { LinkQuality } from "./link-quality.js";
import { backChannelSeed, dataSeed } from "./network-id.js";
import {
  backChannelPacket,
  connectResponse,
  controlPacket,
  dataPacket,
  nullPacket,
  parsePacket,
  pingPacket,
} from "./packets.js";
import {
  keyboardBatteryPayload,
  keyPayloads,
  mousePayload,
  translateKeyboard,
  translateMouse,
} from "./payloads.js";

const MID = bytesOf("A4 01 5B 99");

describe("network ID", () => {
  it.each([
    ["A4 01 5B 99", 6, 63, 5, 0xff, "63 21 57 15 51 9 45 3 39 75 33 69 27"],
    ["00 00 00 00", 0, 0, 2, 0x01, "0 18 36 54 72 12 30 48 66 6 24 42 60"],
    ["FF FF FF FF", 0, 16, 2, 0x01, "16 34 52 70 10"],
    ["12 34 56 78", 0, 35, 4, 0x68, "35 65 17 47 77"],
    ["DE AD BE EF", 7, 41, 3, 0x9e, "41 65 11 35 59"],
    ["80 00 80 01", 8, 50, 2, 0x01, "50 68 8 26 44"],
  ])("of %s", (mid, pnCode, baseChannel, pin, crcSeed, hops) => {
    const network = networkIdOf(bytesOf(mid));
    expect(network).toMatchObject({ pnCode, baseChannel, pin, crcSeed });
    expect(network.channels.join(" ").slice(0, hops.length)).toBe(hops);
    expect(new Set(network.channels).size).toBe(13);
  });

  it("has the port's PN code with the port's 20 codes", () => expect(networkIdOf(MID, 20).pnCode).toBe(16));

  it("inverts the seed's high byte for the back channel", () => {
    const network = networkIdOf(bytesOf("12 34 56 78"));
    expect([dataSeed(network), backChannelSeed(network)]).toEqual([0x6868, 0x9768]);
  });

  it("refuses a MID of the wrong length", () => expect(() => networkIdOf(bytesOf("01"))).toThrow("4 bytes"));
});

describe("packets", () => {
  it.each([
    ["04", controlPacket("bind", "keyboard")],
    ["06", controlPacket("bind", "mouse")],
    ["04 A4 01 5B 99", controlPacket("bind", "keyboard", MID)],
    ["14 A4 01 5B 99", controlPacket("connect", "keyboard", MID)],
    ["16 A4 01 5B 99", controlPacket("connect", "mouse", MID)],
    ["D4", controlPacket("kissBind", "keyboard")],
    ["D6", controlPacket("kissBind", "mouse")],
    ["D6 A4 01 5B 99", controlPacket("kissBind", "mouse", MID)],
    ["28", connectResponse(true)],
    ["20", connectResponse(false)],
    ["30", pingPacket("request")],
    ["31", pingPacket("response")],
    ["55 02", backChannelPacket("keyboard", true, bytesOf("02"))],
    ["71", nullPacket("keyboard")],
    ["73", nullPacket("mouse")],
  ])("%s", (expected, packet) => expect(hex(packet)).toBe(expected));

  it.each([
    ["keyboard", "41 45 49 4D"],
    ["mouse", "43 47 4B 4F"],
    ["presenter", "40 44 48 4C"],
  ] as const)("data headers of a %s", (device, expected) => {
    const headers = [false, true].flatMap((asks) =>
      [false, true].map((toggle) => dataPacket(device, toggle, bytesOf(""), asks)),
    );
    expect(headers.map(hex).join(" ")).toBe(expected);
  });

  it("reads the device from both kinds of header", () => {
    const devices = ["14", "16", "45", "4B", "40"].map((header) => parsePacket(bytesOf(header)).device);
    expect(devices).toEqual(["keyboard", "mouse", "keyboard", "mouse", undefined]);
  });
});

describe("payloads", () => {
  it.each([
    ["A", 0, "04", "00 00 04 00 00 00 00 00"],
    ["", 0, "00", "00 00 00 00 00 00 00 00"],
    ["LeftShift", 0, "00 02", "02 00 00 00 00 00 00 00"],
    ["RightShift", 0, "00 20", "20 00 00 00 00 00 00 00"],
    ["RightShift G", 0, "0A 20", "20 00 0A 00 00 00 00 00"],
    ["RightShift H", 0, "0B 20", "20 00 0B 00 00 00 00 00"],
    ["A S", 0, "04 00 16", "00 00 04 16 00 00 00 00"],
    ["LeftCtrl LeftAlt Delete", 0, "4C 05", "05 00 4C 00 00 00 00 00"],
    ["A S D F J K L", 0, "04 00 16 07 09 0D 0E", "00 00 04 16 07 09 0D 0E"],
    ["VolumeUp Mute", 1, "FF 00 E9", "02 E9 00"],
    ["VolumeDown", 1, "FF 00 EA", "02 EA 00"],
    ["Calculator", 1, "FF 01 92", "02 92 01"],
    ["", 1, "FF", "02 00 00"],
    ["Sleep", 2, "FE 02", "03 02"],
    ["", 2, "FE", "03 00"],
  ])("keys '%s', report %i", (names, kind, radio, usb) => {
    expect(
      hex(
        keyPayloads(
          names
            .split(" ")
            .filter(Boolean)
            .map((name) => keyNamed(name)),
        )[kind],
      ),
    ).toBe(radio);
    expect(translateKeyboard(bytesOf(radio))).toMatchObject({ bytes: bytesOf(usb) });
  });

  it.each([
    [5, -3, 0, 0, "05 FD", "01 00 05 FD 00"],
    [1, 0, 0, 0, "01 00", "01 00 01 00 00"],
    [0, 0, 1, 0, "00 00 01", "01 00 00 00 01"],
    [0, 0, -1, 0, "00 00 1F", "01 00 00 00 FF"],
    [0, 0, 15, 0, "00 00 0F", "01 00 00 00 0F"],
    [0, 0, -16, 0, "00 00 10", "01 00 00 00 F0"],
    [0, 0, 0, 7, "00 00 E0", "01 07 00 00 00"],
    [0, 0, 0, 1, "00 00 20", "01 01 00 00 00"],
    [0, 0, 0, 2, "00 00 40", "01 02 00 00 00"],
    [0, 0, 0, 4, "00 00 80", "01 04 00 00 00"],
    [5, -3, 0, 1, "05 FD 20", "01 01 05 FD 00"],
    [10, -2, -1, 1, "0A FE 3F", "01 01 0A FE FF"],
  ])("mouse x %i, y %i, wheel %i, buttons %i", (x, y, wheel, buttons, radio, usb) => {
    expect(hex(mousePayload(x, y, wheel, buttons, false))).toBe(radio);
    expect(translateMouse(bytesOf(radio))).toMatchObject({ bytes: bytesOf(usb) });
  });

  it("carries battery levels, which make no input report", () => {
    expect([10, 1].map(keyboardBatteryPayload).map(hex)).toEqual(["FD 0A", "FD 01"]);
    expect(translateKeyboard(bytesOf("FD 0A"))).toEqual({ kind: "battery", level: 10 });
    expect(translateMouse(bytesOf("01"))).toEqual({ kind: "battery", level: 1 });
    expect([1.7, 1.8, 2, 2.2, 2.4, 2.5, 2.6, 2.7].map(batteryLevelAt)).toEqual([1, 2, 4, 6, 7, 8, 9, 10]);
  });

  it("has descriptors of 65 and 192 bytes", () => {
    expect([KEYBOARD_DESCRIPTOR.length, COMPOSITE_DESCRIPTOR.length]).toEqual([65, 192]);
  });
});

describe("keys", () => {
  it("are a US 104-key set, Cut, Copy, Paste, 14 multimedia keys and Sleep", () => {
    const ofKind = (kind) => CY4672_KEYS.filter((key) => key.kind === kind);
    const usUsages = Array.from({ length: 0x62 }, (_, index) => index + 4).filter(
      (usage) => usage !== 0x32 && usage !== 0x64,
    );
    expect(
      ofKind("standard")
        .map((key) => key.usage)
        .sort((a, b) => a - b),
    ).toEqual([...usUsages, 0x7b, 0x7c, 0x7d]);
    expect(["modifier", "multimedia", "power"].map((kind) => ofKind(kind).length)).toEqual([8, 14, 1]);
  });

  it.each([
    ["A", 11, 0, 0x04, 0x07, 0x04],
    ["RightShift", 14, 2, 0x20, 0x07, 0xe5],
    ["NextTrack", 17, 7, 0xb5, 0x0c, 0xb5],
    ["BrowserBookmarks", 16, 6, 0x22a, 0x0c, 0x22a],
    ["Sleep", 14, 0, 0x02, 0x01, 0x82],
  ])("%s", (name, column, row, code, usagePage, usage) => {
    expect(keyNamed(name)).toMatchObject({ column, row, code, usagePage, usage });
  });
});

describe("ciphers", () => {
  it.each([
    ["TEA", tea, "00".repeat(16), "00".repeat(8), "41EA3A0A94BAA940"],
    [
      "AES",
      aes,
      "000102030405060708090A0B0C0D0E0F",
      "00112233445566778899AABBCCDDEEFF",
      "69C4E0D86A7B0430D8CDB78070B4C55A",
    ],
  ])("%s standard vector", (_, cipher, key, clear, secret) => {
    expect(cipher("encrypt", bytesOf(key), bytesOf(clear))).toEqual(bytesOf(secret));
    expect(cipher("decrypt", bytesOf(key), bytesOf(secret))).toEqual(bytesOf(clear));
  });
});

it("has the radio's air times, frequencies, PA steps and RSSI scale", () => {
  const lengths = [0, 1, 2, 3, 4, 5, 9, 17];
  expect(lengths.map((bytes) => airTimeUs(bytes, "gfsk"))).toEqual([96, 112, 120, 128, 136, 144, 176, 240]);
  expect(lengths.map((bytes) => airTimeUs(bytes, "8dr"))).toEqual([144, 208, 240, 272, 304, 336, 464, 720]);
  expect([0, 39, 77].map(channelFrequencyHz)).toEqual([2402e6, 2441e6, 2479e6]);
  expect(PA_DBM).toEqual([-35, -30, -24, -18, -13, -5, 0, 4]);
  expect([-120, -81, -62, -60, -54, -47, 0].map(rssiOf)).toEqual([0, 10, 20, 21, 24, 28, 31]);
});

describe("rate and PA choice", () => {
  function runWindow(quality, retries, rssi = 31) {
    for (let packet = 0; packet < 32; packet++) quality.delivered(packet < retries ? 1 : 0, rssi);
    return `${quality.rate} ${quality.paStep}`;
  }

  it("returns to full power on a weak ACK or two retries, but not on one", () => {
    const quality = new LinkQuality(nominalValues());
    expect([runWindow(quality, 0), runWindow(quality, 1), runWindow(quality, 0, 24)]).toEqual([
      "gfsk 6",
      "gfsk 6",
      "gfsk 7",
    ]);
    runWindow(quality, 0);
    quality.delivered(2, 31);
    expect(quality.paStep).toBe(7);
  });

  it("switches at 8 retries in a window, and forgives two windows that are better than the last rate's", () => {
    const quality = new LinkQuality(nominalValues());
    const rates = [7, 10, 0, 9, 9, 9].map((retries) => runWindow(quality, retries, 20).split(" ")[0]);
    expect(rates).toEqual(["gfsk", "8dr", "8dr", "8dr", "8dr", "gfsk"]);
  });
});
