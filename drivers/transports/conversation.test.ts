import fc from "fast-check";
import { Subject } from "rxjs";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../emulation/random.js";
import { VirtualClock } from "../time/virtual-clock.js";
import { Conversation, lengthFramer, lineFramer, quoteBytes } from "./conversation.js";
import { openMemoryStream } from "./memory-stream.js";

function talk() {
  const clock = new VirtualClock();
  const received$ = new Subject<Uint8Array>();
  const stream = { label: "COM4", received$, async write() {}, close: async () => received$.complete() };
  const conversation = new Conversation("tester", stream, clock, "Check it.");
  const arrive = (inMs, bytes) => clock.watch(inMs, () => received$.next(Buffer.from(bytes, "latin1")));
  const arriveCut = (bytes, sizes) => {
    for (let start = 0, index = 0; start < bytes.length; index++) {
      const end = start + sizes[index % sizes.length];
      arrive(index / 1000, bytes.subarray(start, end));
      start = end;
    }
  };
  return { clock, received$, conversation, arrive, arriveCut };
}

const pieceSizes = (max) => fc.array(fc.integer({ min: 1, max }), { minLength: 1 });

describe("a conversation", () => {
  it("gives the same lines for every split of the bytes, between CR and LF too", async () => {
    const lines = fc.array(fc.string(), { minLength: 1 });
    const property = fc.asyncProperty(lines, pieceSizes(5), async (sent, sizes) => {
      const { conversation, arriveCut } = talk();
      arriveCut(Buffer.from(sent.map((line) => `${line}\r\n`).join("")), sizes);
      for (const line of sent) expect(await conversation.read(lineFramer, 100, "a line")).toBe(line);
    });
    await fc.assert(property, { seed: 1 });
  });

  it("leaves the frames that it has handed out intact as more arrive", async () => {
    const blocks = fc.array(fc.uint8Array({ minLength: 1, maxLength: 3000, size: "max" }), { maxLength: 6 });
    const property = fc.asyncProperty(blocks, pieceSizes(5000), async (sent, sizes) => {
      const { conversation, arriveCut } = talk();
      arriveCut(Buffer.concat(sent), [...sizes, 700]);
      const frames = [];
      for (const { length } of sent)
        frames.push(await conversation.read(lengthFramer(length), 100, "a block"));
      expect(Buffer.concat(frames).equals(Buffer.concat(sent))).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it("does not join half a line from before a resync to the next reply", async () => {
    const { conversation, arrive } = talk();
    arrive(1, "TE 1");
    await expect(conversation.read(lineFramer, 10, "a count")).rejects.toThrow(
      'tester: expected a count within 10 ms, got only "TE 1" (COM4). Check it.',
    );
    arrive(20, "9");
    await conversation.resync(50, 1000);
    arrive(1, "OK\r\n");
    expect(await conversation.read(lineFramer, 10, "OK")).toBe("OK");
  });

  it("keeps its deadlines while bytes trickle in", async () => {
    const { conversation, arrive, clock } = talk();
    for (let atMs = 0; atMs < 1000; atMs += 7) arrive(atMs, "x");
    expect(await conversation.tryRead(lineFramer, 100)).toBeUndefined();
    expect(clock.nowMs()).toBe(100);
    await expect(conversation.resync(50, 200)).rejects.toMatchObject({ code: "instrument.bad-reply" });
  });

  it("ends a read at once when interrupted, or when the link is lost", async () => {
    const { conversation, received$, clock } = talk();
    clock.schedule(5, () => conversation.interrupt());
    await expect(conversation.read(lineFramer, 100, "OK")).rejects.toThrow(/cut short/);
    clock.schedule(5, () => received$.error(new Error("gone")));
    await expect(conversation.read(lineFramer, 100, "OK")).rejects.toThrow("gone");
    await expect(conversation.send("ST\r")).rejects.toThrow("gone");
    expect(clock.nowMs()).toBe(10);
  });

  it("quotes no byte that a terminal would obey", () => {
    const property = fc.property(fc.uint8Array({ maxLength: 100 }), (bytes) =>
      /^[ -~]+$/.test(quoteBytes(bytes)),
    );
    fc.assert(property, { seed: 1 });
  });
});

it("a memory stream keeps bytes in order, and carries them no faster than the baud rate", async () => {
  const writes = fc.array(fc.tuple(fc.uint8Array({ minLength: 1 }), fc.nat(3)), { minLength: 1 });
  const property = fc.asyncProperty(writes, fc.boolean(), fc.nat(), async (sent, pacedByBaudRate, seed) => {
    const clock = new VirtualClock();
    const device = {
      pacedByBaudRate,
      connect: (send) => Object.assign(device, { receive: send }),
      disconnect() {},
    };
    const stream = openMemoryStream(device, {
      instrument: "echo",
      clock,
      random: seededRandom(seed, ""),
      baudRate: 9600,
    });
    const conversation = new Conversation("echo", stream, clock, "");
    for (const [bytes, pauseMs] of sent) {
      await stream.write(bytes);
      if (pauseMs > 0) await clock.sleep(pauseMs);
    }
    const all = Buffer.concat(sent.map(([bytes]) => bytes));
    expect((await conversation.read(lengthFramer(all.length), 1000, "the echo")).equals(all)).toBe(true);
    expect(clock.nowMs()).toBeGreaterThan(pacedByBaudRate ? all.length / 0.96 : 0);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});
