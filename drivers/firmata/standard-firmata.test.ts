import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../emulation/random.js";
import { UNWIRED } from "../emulation/unwired.js";
import { Timeline } from "../time/timeline.js";
import { CommandParser } from "./command-parser.js";
import { StandardFirmata } from "./standard-firmata.js";
import { bytesOf, hexOf } from "./tap.test-support.js";

const NAME = [..."StandardFirmata.ino"].map((letter) => `${hexOf([letter.charCodeAt(0)])} 00`).join(" ");
const FIRMWARE = `F0 79 02 05 ${NAME} F7`;

function plugIn(board = "uno") {
  const time = new Timeline();
  const heard = [];
  const probe = {
    pinsChanged: (pins) => Object.assign(probe, { pins }),
    analogInput: () => 614,
  };
  const context = { settings: { board }, time, random: seededRandom(1, "board"), surroundings: UNWIRED };
  const device = new StandardFirmata(context, probe);
  device.connect((bytes) => heard.push(...bytes));
  const replies = () => hexOf(heard.splice(0));
  const ask = (hex) => {
    device.receive(bytesOf(hex));
    return replies();
  };
  return { time, device, replies, ask, isHigh: (pin) => probe.pins.isHigh(pin) };
}

function booted(board) {
  const arduino = plugIn(board);
  arduino.time.runUntil(4200);
  arduino.replies();
  return arduino;
}

describe("emulated StandardFirmata", () => {
  it("swallows input in the bootloader, then announces itself and drives its digital pins low", () => {
    const { time, ask, replies, isHigh } = plugIn();
    expect(ask("F9")).toBe("");
    time.runUntil(2600);
    expect([replies(), isHigh(7)]).toEqual(["", undefined]);
    time.runUntil(4200);
    expect(replies()).toBe(`F9 02 05 ${FIRMWARE}`);
    expect([isHigh(7), isHigh(14)]).toEqual([false, undefined]);
    expect(time.nextDueMs()).toBeUndefined();
  });

  it.each([
    ["F9", "F9 02 05"],
    ["F0 79 F7", FIRMWARE],
    ["F0 69 F7", `F0 6A ${"7F ".repeat(14)}00 01 02 03 04 05 F7`],
    ["90 00 01 F0 6D 07 F7", "F0 6E 07 01 01 F7"],
    ["F5 0D 01 F0 6D 0D F7", "F0 6E 0D 01 01 F7"],
    ["F4 03 03 E3 48 01 F0 6D 03 F7", "F0 6E 03 03 48 01 F7"],
    ["C0 01", "E0 66 04"],
    ["D0 01 F4 07 0B", "90 00 00 90 00 01"],
    ["F4 07 00 D0 01 90 00 01", "90 00 00 90 00 01"],
    ["F0 01 02 F7 A5 01 02", ""],
  ])("answers %s", (request, reply) => {
    expect(booted().ask(request)).toBe(reply);
  });

  it("describes its firmware and pins in replies of the real length", () => {
    const length = (board, request) => bytesOf(booted(board).ask(request)).length;
    expect([length("uno", "F0 79 F7"), length("uno", "F0 6B F7"), length("mega", "F0 6B F7")]).toEqual([
      43, 195, 683,
    ]);
    const pins = booted().ask("F0 6B F7").split("7F");
    expect(pins[3].trim()).toBe("00 01 0B 01 01 01 03 08 04 0E");
  });

  it("complains of an unknown pin mode", () => {
    const reply = bytesOf(booted().ask("F4 07 55"));
    expect(hexOf(reply.subarray(0, 2))).toBe("F0 71");
    expect(reply.subarray(2, -1).toString("utf16le")).toBe("Unknown pin mode");
  });

  it.each([
    ["90 00 01", 7],
    ["91 20 00", 13],
  ])("raises one pin for %s", (request, pin) => {
    const { ask, isHigh } = booted();
    ask(request);
    expect([...Array(20).keys()].filter(isHigh)).toEqual([pin]);
  });

  it("leaves an output high through a soft reset and after the host has gone", () => {
    const { ask, isHigh, device } = booted();
    expect(ask("90 00 01 FF F0 6D 07 F7")).toBe("F0 6E 07 01 00 F7");
    device.disconnect();
    expect(isHigh(7)).toBe(true);
  });

  it("reports an analog input at the interval set, until told to stop", () => {
    const { ask, time, replies } = booted();
    ask("F0 7A 05 00 F7 C0 01");
    time.runUntil(time.nowMs() + 11);
    expect(replies()).toBe("E0 66 04 E0 66 04");
    ask("C0 00");
    expect(time.nextDueMs()).toBeUndefined();
  });

  it("still answers after any bytes at all", () => {
    const property = fc.property(fc.uint8Array({ maxLength: 200 }), (junk) => {
      const { device, ask } = booted();
      device.receive(junk);
      ask("F7");
      expect(ask("F9")).toBe("F9 02 05");
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("finds every message among stray data and cut-off commands", () => {
    const data = (minLength, maxLength) => fc.array(fc.nat(127), { minLength, maxLength });
    const message = fc.oneof(
      fc.tuple(fc.constantFrom(0x90, 0xe0), fc.nat(15), data(2, 2)),
      fc.tuple(fc.constantFrom(0xc0, 0xd0), fc.nat(15), data(1, 1)),
      fc.tuple(fc.constantFrom(0xf4, 0xf5), fc.constant(0), data(2, 2)),
      fc.tuple(fc.constantFrom(0xf9, 0xff), fc.constant(0), data(0, 0)),
      fc.tuple(fc.constant(0xf0), fc.constant(0), data(1, 64)),
    );
    const noise = fc.oneof(
      data(0, 5),
      fc.constantFrom([0x91], [0xf4, 7], [0xf0, ...Array(65).fill(1), 0xf7]),
    );
    const property = fc.property(fc.array(fc.tuple(noise, message)), (parts) => {
      const found = [];
      const parser = new CommandParser((...parsed) => found.push(parsed));
      for (const [before, [command, channel, body]] of parts) {
        const end = command === 0xf0 ? [0xf7] : [];
        for (const byte of [...before, command | channel, ...body, ...end]) parser.push(byte);
      }
      expect(found).toEqual(parts.map(([, sent]) => sent));
    });
    fc.assert(property, { seed: 2, numRuns: 200 });
  });
});
