import { median } from "simple-statistics";
import { CurrentStatistics } from "../../bench/signal/current-statistics.js";
import { PulseFinder } from "../../bench/signal/pulses.js";
import { SampleDecoder } from "../../drivers/ppk2/decoder.js";
import { ampsTable, SAMPLE_INTERVAL_MS } from "../../drivers/ppk2/protocol.js";
import { type Row, round } from "./measure.js";

// A multiple of the stream's 6-bit counter, so that the buffer can follow itself.
const SAMPLES = 64 * 16_384;
const PASSES = 50;
const CHUNK_BYTES = 16_384;
const PULSE_EVERY = 1024;

/** A sleep current with a radio pulse about every 10 ms. */
function streamBytes(): Uint8Array {
  const words = Uint32Array.from({ length: SAMPLES }, (_, index) => {
    const phase = index % PULSE_EVERY;
    const range = phase >= 500 && phase < 530 ? 3 : 0;
    return (300 + ((index * 7919) % 41)) | (range << 14) | ((index % 64) << 18);
  });
  return new Uint8Array(words.buffer);
}

function samplesPerSecond(bytes: Uint8Array, consume: (chunk: Uint8Array) => void): number {
  const startMs = performance.now();
  for (let pass = 0; pass < PASSES; pass++) {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) consume(bytes.subarray(at, at + CHUNK_BYTES));
  }
  return (1000 * SAMPLES * PASSES) / (performance.now() - startMs);
}

function analyse(bytes: Uint8Array): { rate: number; megabytes: number } {
  const decoder = new SampleDecoder(ampsTable(new Map(), 3));
  const statistics = new CurrentStatistics();
  let [pulses, samples] = [0, 0];
  const finder = new PulseFinder({ thresholdAmps: 1e-3 }, () => pulses++);
  const rate = samplesPerSecond(bytes, (chunk) => {
    for (const amps of decoder.decode(chunk)) {
      const block = { startMs: samples * SAMPLE_INTERVAL_MS, intervalMs: SAMPLE_INTERVAL_MS, amps };
      samples += amps.length;
      statistics.add(block);
      finder.add(block);
    }
  });
  finder.finish();
  if (pulses !== (SAMPLES * PASSES) / PULSE_EVERY) throw new Error(`Found ${pulses} pulses, which is wrong`);
  return { rate, megabytes: process.memoryUsage().rss / 1e6 };
}

export function ppk2Rows(): Row[] {
  const bytes = streamBytes();
  const target = new Uint8Array(CHUNK_BYTES);
  const rounds = Array.from({ length: 7 }, () => ({
    ...analyse(bytes),
    copy: samplesPerSecond(bytes, (chunk) => target.set(chunk)),
  }));
  const [rate, copy] = [median(rounds.map((each) => each.rate)), median(rounds.map((each) => each.copy))];
  const [first = 0, last = 0] = [rounds[0]?.megabytes, rounds.at(-1)?.megabytes];
  return [
    {
      work: "PPK2 bytes to amperes, charge and pulses",
      measured: `${round(rate / 1e6, 2)} million samples a second; ${round(first)} MB after 52 million, ${round(last)} MB after 367 million`,
      baseline: `A plain copy: ${round(copy / 1e6, 2)} million`,
      target: "20 million, flat memory",
      met: rate >= 20e6 && last <= 1.2 * first,
    },
  ];
}
