import { describe, expect, it } from "vitest";
import { ladderOf, packetsPerStep, staysOf } from "./power-ladder.js";
import { readPackets, yardstickOf } from "./read-packets.js";

// Phases as [µs, mA] over a 1 mA floor, from the CYRF6936's air times.
const REST = [[5000, 0]];
const WAKE = [[1600, 5]];
const gfsk = (milliamps, ackUs = 100) => [
  [270, 13],
  [120, milliamps],
  [30, 13],
  [ackUs, 25],
];
const slow = (milliamps, ackUs = 140) => [
  [270, 13],
  [240, milliamps],
  [60, 13],
  [ackUs, 25],
];
const packet = (...tries) => [...WAKE, ...tries.flat(), ...REST];

function traceOf(phases, gain = 1) {
  const amps = [...REST, ...phases].flatMap(([us, mA]) => Array(us / 10).fill((gain * (mA + 1)) / 1000));
  return { startMs: 0, intervalMs: 0.01, amps: Float32Array.from(amps) };
}

const read = (trace, encryption = 0) => readPackets(trace, yardstickOf(trace), encryption);
const summary = (packets) =>
  packets.map(({ tries }) => tries.map(({ rate, height }) => `${rate} ${height.toFixed(2)}`));

describe("reading packets from a current trace", () => {
  const phases = [
    ...packet(gfsk(40)),
    ...packet(gfsk(30, 130), gfsk(30, 130), slow(40)),
    ...packet(slow(20)),
  ];

  it.each([0.9, 1, 1.1])("gives rate, height and retries at a meter gain of %f", (gain) => {
    expect(summary(read(traceOf(phases, gain)))).toEqual([
      ["gfsk 1.60"],
      ["gfsk 1.20", "gfsk 1.20", "8dr 1.60"],
      ["8dr 0.80"],
    ]);
  });

  it("does not take a packet that has run into its ACK for a slow one", () => {
    const merged = [
      [270, 13],
      [250, 25],
    ];
    expect(summary(read(traceOf([...packet(gfsk(40)), ...packet(merged, merged)])))).toEqual([
      ["gfsk 1.60"],
      [],
    ]);
  });

  it("tells a long encrypted packet from a slow plain one, or says nothing", () => {
    const aes = traceOf(
      packet([
        [270, 13],
        [240, 40],
        [30, 13],
        [100, 25],
      ]),
    );
    expect(summary(read(aes, 2))).toEqual([["gfsk 1.60"]]);
    expect(summary(read(aes, 0))).toEqual([[]]);
  });

  it("counts only the packets between two steps down with no retry among them", () => {
    const clean = (milliamps, count) =>
      Array(count)
        .fill(packet(gfsk(milliamps)))
        .flat();
    const retried = [...packet(gfsk(25, 130), gfsk(25)), ...clean(25, 7)];
    const packets = read(traceOf([...clean(40, 3), ...clean(31, 4), ...retried, ...clean(21, 9)]));
    expect(packetsPerStep(staysOf(packets, ladderOf(packets)))).toEqual([4]);
  });
});
