import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { faultyRig } from "../emulation/faulty-rig.test-support.js";
import driver from "./driver.js";
import emulator from "./emulator.js";
import { statusFramer, switchFrame } from "./protocol.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** `board` is what the hardware really is, where that differs from the settings. */
function bench(settings = {}, board = {}, seed = 1) {
  const edges = [];
  const closed = new Set();
  const setContact = (channel, on) => {
    edges.push({ atMs: rig.clock.nowMs(), on });
    on ? closed.add(channel) : closed.delete(channel);
  };
  const realBoard = (context) => emulator({ ...context, settings: { ...context.settings, ...board } });
  const rig = faultyRig(driver, realBoard, { settings, seed, surroundings: { setContact } });
  const frames = () => rig.faults.written.map(({ bytes }) => hex(bytes));
  return { ...rig, edges, closed, frames };
}

const relay = (instrument, channel) => instrument.capabilities.switch({ channel, role: "keyboard.battery" });

describe("the LCUS protocol", () => {
  it.each([
    [1, true, "a00101a2"],
    [1, false, "a00100a1"],
    [2, true, "a00201a3"],
    [8, false, "a00800a8"],
  ])("frames relay %i, on %s", (channel, closed, frame) =>
    expect(hex(switchFrame(channel, closed))).toBe(frame),
  );

  it("reads text status past the tail of an earlier answer", () => {
    const bytes = Buffer.from("FF\r\nCH2: ON \r\nCH1: ON \r\nCH2: OFF\r\n");
    expect(statusFramer(2)(bytes)?.frame).toEqual({ format: "text", closed: [true, false] });
  });

  it("gives a status only once all of it has arrived", () => {
    const states = fc.array(fc.boolean(), { minLength: 1, maxLength: 16 });
    const property = fc.property(states, fc.boolean(), fc.nat(), (closed, asText, cut) => {
      const text = closed.map((on, index) => `CH${index + 1}: ${on ? "ON " : "OFF"}\r\n`).join("");
      const bytes = asText ? Buffer.from(text) : Buffer.from(closed.map(Number));
      const framer = statusFramer(closed.length);
      expect(framer(bytes)?.frame.closed).toEqual(closed);
      expect(framer(bytes.subarray(0, cut % bytes.length))).toBeUndefined();
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("the LCUS driver", () => {
  it.each(["text", "binary", "none"])(
    "connects quickly to a board whose status is %s, and switches it",
    async (status) => {
      const { open, clock, closed, warnings } = bench({}, { status });
      const instrument = await open();
      expect(clock.nowMs()).toBeLessThan(800);
      expect(warnings).toHaveLength(status === "none" ? 1 : 0);
      for (let round = 0; round < 10; round++) {
        await relay(instrument, 8).on();
        expect([...closed]).toEqual([8]);
        await relay(instrument, 8).off();
        expect([...closed]).toEqual([]);
      }
    },
  );

  it("leaves 50 ms between frames, however the calls come", async () => {
    const { open, faults } = bench({ status: "none" });
    const instrument = await open();
    await Promise.all([relay(instrument, 1).on(), relay(instrument, 2).on(), instrument.check()]);
    await instrument.safeState();
    const gapsMs = faults.written.slice(1).map(({ atMs }, index) => atMs - faults.written[index].atMs);
    expect(gapsMs).toHaveLength(18);
    expect(Math.min(...gapsMs)).toBeGreaterThan(50);
  });

  it.each([1, 2, 3, 4, 5])("gives a time span that holds every bounce (seed %i)", async (seed) => {
    const { open, edges } = bench({ channels: 1, status: "none" }, {}, seed);
    const contact = relay(await open(), 1);
    for (const action of ["on", "off", "on"]) {
      const { atMs, uncertaintyMs } = await contact[action]();
      expect(edges.length).toBeGreaterThanOrEqual(action === "on" ? 3 : 1);
      expect(uncertaintyMs).toBeLessThan(11);
      for (const edge of edges.splice(0))
        expect(Math.abs(edge.atMs - atMs)).toBeLessThanOrEqual(uncertaintyMs);
    }
  });

  it("notices a frame that the board missed", async () => {
    const { open, faults, clock } = bench();
    const instrument = await open();
    await clock.sleep(100);
    faults.silent = true;
    clock.schedule(10, () => Object.assign(faults, { silent: false }));
    await expect(relay(instrument, 2).on()).rejects.toThrow(/expected relay 2 to be on/);
  });

  it("repeats an off frame that the board missed on the way to safe state", async () => {
    const { open, faults, clock, closed } = bench();
    const instrument = await open();
    await relay(instrument, 2).on();
    faults.silent = true;
    clock.schedule(100, () => Object.assign(faults, { silent: false }));
    await instrument.safeState();
    expect([...closed]).toEqual([]);
  });

  it("opens closed relays first, and drops calls that were waiting", async () => {
    const { open, clock, closed, faults, frames } = bench({ channels: 4 });
    const instrument = await open();
    await relay(instrument, 4).on();
    faults.lateMs = 900;
    const calls = Promise.allSettled([relay(instrument, 3).on(), relay(instrument, 1).on()]);
    await clock.sleep(200);
    faults.written.length = 0;
    const safe = Promise.all([instrument.safeState(), instrument.safeState()]);
    await clock.sleep(130);
    expect([...closed]).toEqual([]);
    await safe;
    expect(frames().slice(0, 4)).toEqual(["a00400a4", "a00300a3", "a00100a1", "a00200a2"]);
    expect((await calls).map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  });

  it("refuses a channel that it could not read back", async () => {
    await expect(relay(await bench({ channels: 2 }).open(), 3).on()).rejects.toThrow(/from 1 to 2, got 3/);
  });

  it("refuses a board with fewer relays than the settings say", async () => {
    await expect(bench({ channels: 8 }, { channels: 2 }).open()).rejects.toThrow(
      /state of 8 relay.*`channels`/,
    );
  });

  it.each(["text", "binary"])("uses the first relays of a larger board (%s status)", async (status) => {
    const { open, closed } = bench({ channels: 1 }, { channels: 8, status });
    await relay(await open(), 1).on();
    expect([...closed]).toEqual([1]);
  });
});
