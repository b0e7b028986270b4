import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readCounts, replyTimeoutMs, textsOf } from "./protocol.js";

function totals(text: string, reading = {}) {
  const lines = text.split("|");
  const ending = lines.at(-1) === "OK" ? "OK" : undefined;
  const defaults = { bitsSent: 91_800, absentMeansZero: false, knownPerChannel: false, knownToSayOk: false };
  const { transmit, receive } = readCounts({ lines, ending }, { ...defaults, ...reading });
  return [transmit, receive];
}

describe("MTK error counts", () => {
  it.each([
    ["TE 0|RE 3|OK", [0, 3]],
    ["TE 0|RE 3", [0, 3]],
    ["te: 1|re=2|OK", [1, 2]],
    ["Testing|TE 1|RE 2|TE 10|RE 20|TE 100|RE 200|OK", [111, 222]],
    ["OK", [undefined, undefined]],
    ["RE 12|OK", [undefined, 12]],
    ["TE 0|RE 0|TE 0|RE 0|OK", [undefined, undefined]],
    ["TE 0|RE 1|RE 1|RE 1|OK", [undefined, 3]],
    ["TE 1\xff2|RE 0|OK", [undefined, 0]],
    ["TE -1|RE 1.5|OK", [undefined, undefined]],
    ["TE 65535|RE 65534|OK", [91_800, 65_534]],
  ])("reads %j as %j", (text, expected) => expect(totals(text)).toEqual(expected));

  it.each([
    ["OK", [0, 0]],
    ["Working...|RE 12|RE 1|OK", [0, 13]],
    ["TE 1x2|OK", [undefined, undefined]],
    ["TD 500|OK", [undefined, undefined]],
  ])("reads %j as %j where only counts over the limit are printed", (text, expected) => {
    expect(totals(text, { absentMeansZero: true })).toEqual(expected);
  });

  it("gives no total for a reply that is shorter than this tester's usual one", () => {
    expect(totals("TE 0|RE 0|OK", { knownPerChannel: true })).toEqual([undefined, undefined]);
    expect(totals("TE 0|RE 0", { knownToSayOk: true })).toEqual([undefined, undefined]);
  });

  it("never reads lower because per-channel lines were lost", () => {
    const six = <T>(each: fc.Arbitrary<T>) => fc.array(each, { minLength: 6, maxLength: 6 });
    const property = fc.property(six(fc.nat(30_600)), six(fc.boolean()), (bits, kept) => {
      const lines = bits.map((count, index) => `${index % 2 ? "RE" : "TE"} ${count}`);
      const text = [...lines.filter((_, index) => kept[index]), "OK"].join("|");
      const [transmit, receive] = totals(text, { knownPerChannel: true });
      expect([undefined, bits[0] + bits[2] + bits[4]]).toContain(transmit);
      expect([undefined, bits[1] + bits[3] + bits[5]]).toContain(receive);
    });
    fc.assert(property, { seed: 1 });
  });
});

it("parts an echo that ends in a bare CR from the reply", () => {
  expect(textsOf("> ST\rTE 0")).toEqual(["ST", "TE 0"]);
});

it.each([
  ["CL 5", 1000],
  ["HE", 2000],
  ["tc 5", 7000],
  ["TR x", 2000],
  ["ST", 17_300],
])("allows %s %i ms", (command, timeoutMs) => expect(replyTimeoutMs(command)).toBe(timeoutMs));
