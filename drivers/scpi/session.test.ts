import { expect, test } from "vitest";
import { emulatedLinks } from "../emulation/emulated-links.js";
import { seededRandom } from "../emulation/random.js";
import { Wiretap } from "../emulation/wiretap.test-support.js";
import { InstrumentError } from "../errors.js";
import { VirtualClock } from "../time/virtual-clock.js";
import { ScpiDevice } from "./emulated-device.js";
import { openScpi, type ScpiSession } from "./session.js";

async function connect(tap = new Wiretap()) {
  const clock = new VirtualClock();
  const state = { level: 0 };
  const commands = {
    "READ?": () => "+4.0E-05",
    "SLOW?": (given) => ({ busyMs: given.number(), finish: () => "1" }),
    "BLOCk?": () => "#15a\nb\nc",
    LEVel: (given) => (state.level = Math.round(given.number(0, 0, 10))),
    "LEVel?": () => state.level,
  };
  const stream = new ScpiDevice({ time: clock.simulation, identity: "Maker,M1,S1,1.0", commands });
  const wire = { instrument: "meter", clock, random: seededRandom(1, "wire"), baudRate: undefined };
  const context = { name: "meter", clock, links: tap.wrapLinks(emulatedLinks({ stream }, wire)) };
  let session: ScpiSession;
  const instrument = await openScpi(context, { advice: "Check it." }, async (opened) => {
    session = opened;
    return { capabilities: {}, safeState: () => opened.safeState(["LEV 0"], () => opened.verify("LEV?", 0)) };
  });
  return { clock, session, instrument, tap, state };
}

test("identifies the instrument past an earlier program's unread reply", async () => {
  const tap = new Wiretap();
  tap.outgoing = (text) => (tap.sent.length === 1 ? `READ?\n${text}` : text);
  const { instrument } = await connect(tap);
  expect(instrument.identity).toEqual({ model: "Maker M1", serial: "S1", firmware: "1.0" });
});

test.each([3100, 5000, 8000])(
  "an answer that comes after %i ms is never the next reading",
  async (lateMs) => {
    const { session } = await connect();
    await expect(session.query(`SLOW? ${lateMs}`)).rejects.toMatchObject({ code: "instrument.timeout" });
    expect(await session.queryNumber("READ?")).toBe(4e-5);
    expect(await session.queryNumber("LEV?")).toBe(0);
  },
);

test("queries asked for together each get their own answer", async () => {
  const { session } = await connect();
  expect(await Promise.all([session.query("SLOW? 50"), session.query("READ?")])).toEqual(["1", "+4.0E-05"]);
});

test("a bad query's queued error is not blamed on the next setter", async () => {
  const { session, state } = await connect();
  await expect(session.query("NONSENSE?")).rejects.toThrow(
    /^meter: expected a reply to NONSENSE\?.*Check it/,
  );
  await session.set("LEV 2");
  expect(state.level).toBe(2);
});

test("a refused or rounded setting is an error", async () => {
  const { session } = await connect();
  await expect(session.set("LEV 11", "LEV")).rejects.toThrow(/-222.*-109/);
  await session.set("LEV 2.4");
  await expect(session.verify("LEV?", 2.4)).rejects.toMatchObject({ code: "instrument.refused" });
});

test.each(["prompt", "late", "missing"])("a block's terminator may be %s", async (kind) => {
  const { session, tap } = await connect();
  tap.rewriteReplies((text) => {
    if (text.startsWith("#")) return kind === "prompt" ? text : text.slice(0, -1);
    return kind === "late" ? `\n${text}` : text;
  });
  expect(String(await session.queryBlock("BLOC?"))).toBe("a\nb\nc");
  expect(await session.queryNumber("READ?")).toBe(4e-5);
});

test("a short block is an error, and the next query is answered", async () => {
  const { session, tap } = await connect();
  tap.rewriteReplies((text) => text.replace("#15", "#19"));
  await expect(session.queryBlock("BLOC?")).rejects.toMatchObject({ code: "instrument.timeout" });
  expect(await session.queryNumber("READ?")).toBe(4e-5);
});

test("safe state ends waits and drops queued work", async () => {
  const { session, instrument, clock, tap } = await connect();
  const work = [session.query("NONSENSE?", 60_000), session.set("LEV 5"), session.pause(60_000)];
  const codes = Promise.all(work.map((each) => each.catch((error) => error.code)));
  await clock.sleep(10);
  await Promise.all([instrument.safeState(), instrument.safeState()]);
  expect(await codes).toEqual(Array(3).fill("instrument.refused"));
  expect(clock.nowMs()).toBeLessThan(500);
  expect(tap.sent).not.toContain("LEV 5\n");
});

test("a lost link fails the check, and safe state connects again", async () => {
  const { session, instrument, tap, state } = await connect();
  await session.set("LEV 5");
  const lost = { code: "instrument.disconnected", instrument: "meter", problem: "reset", advice: "" };
  tap.incoming = (bytes) => {
    if (tap.connections === 1) throw new InstrumentError(lost);
    return [bytes];
  };
  await expect(instrument.check()).rejects.toMatchObject({ code: "instrument.disconnected" });
  await instrument.safeState();
  expect(state.level).toBe(0);
  await instrument.check();
});
