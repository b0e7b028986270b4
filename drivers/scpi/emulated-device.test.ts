import fc from "fast-check";
import { expect, test } from "vitest";
import { Timeline } from "../time/timeline.js";
import { ScpiDevice } from "./emulated-device.js";

function talk(text, chunkBytes = 1000) {
  const volts = { 1: 0, 2: 0 };
  const time = new Timeline();
  const commands = {
    "[SOURce#]:VOLTage:[LEVel]": (given) => (volts[given.suffix ?? 1] = given.number(0, 0, 5)),
    "[SOURce#]:VOLTage:[LEVel]?": (given) => volts[given.suffix ?? 1],
    "ECHO?": (given) => given.text(),
    "SLOW?": () => ({ busyMs: 100, finish: () => "slow" }),
  };
  const device = new ScpiDevice({ time, identity: "A,B,C,D", commands });
  let heard = "";
  device.connect((bytes) => (heard += Buffer.from(bytes)));
  for (let at = 0; at < text.length; at += chunkBytes)
    device.receive(Buffer.from(text.slice(at, at + chunkBytes)));
  time.runUntil(1000);
  return heard;
}

test.each([
  ["volt 2\r\n:SOURCE1:VOLTage:lev?\n", "2\n"],
  [":SOUR2:VOLT 3;*OPC?;VOLT?;:VOLT?\n", "1;3;0\n"],
  ['ECHO? "a;b,c"\n', "a;b,c\n"],
  ["SLOW?\n*OPC?\n", "slow\n1\n"],
  ["VOLTA?\nSYST:ERR?\nSYST:ERR?\n", '-113,"Undefined header"\n+0,"No error"\n'],
  ["VOLT\nVOLT 9\nSYST:ERR?;ERR?\n", '-109,"Missing parameter";-222,"Data out of range"\n'],
  ["VOLT\n*CLS\nSYST:ERR?\n", '+0,"No error"\n'],
])("%j, in any grouping", (text, reply) => {
  for (const chunkBytes of [1, 3, 1000]) expect(talk(text, chunkBytes)).toBe(reply);
});

test("a full error queue ends in an overflow", () => {
  const replies = talk("X\n".repeat(30) + "SYST:ERR?\n".repeat(21)).split("\n");
  expect(replies.slice(19, 21)).toEqual(['-350,"Queue overflow"', '+0,"No error"']);
});

test("no line stops it from answering the next", () => {
  fc.assert(
    fc.property(fc.string(), (junk) => talk(`${junk}\n*IDN?\n`).endsWith("A,B,C,D\n")),
    { seed: 488 },
  );
});
