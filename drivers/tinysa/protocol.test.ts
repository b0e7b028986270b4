import { expect, it } from "vitest";
import { parseLevel, parseSetting, replyFramer } from "./protocol.js";

it.each([
  ["pause", "pause\r\nch> ", []],
  ["foo", "foo\r\nfoo?\r\nch> ", ["foo?"]],
  ["sweep", "\r\ntinySA Shell\r\nch> sweep\r\n0 800000000 450\r\nch> ", ["0 800000000 450"]],
  ["sweep", "sweep\r\n0 800000000 450\r\nch>", undefined],
])("frames the reply to %s in %j", (command, bytes, lines) => {
  expect(replyFramer(command)(Buffer.from(bytes))?.frame).toEqual(lines);
});

it.each([
  ["-6.050000e+01", -60.5],
  ["-:.000000e+01", -100],
  ["usage: data [0-2]", NaN],
  ["", NaN],
])("reads the level %j", (line, level) => {
  expect(parseLevel(line)).toBe(level);
});

it.each([
  ["3.0kHz", "Hz", 3000],
  ["200.0Hz", "Hz", 200],
  ["10.00", "", 10],
  ["0.120s", "s", 0.12],
  ["120.000ms", "s", 0.12],
  ["usage: rbw 0.2..850|auto", "Hz", NaN],
])("reads the setting %j", (line, unit, value) => {
  expect(parseSetting(line, unit)).toBe(value);
});
