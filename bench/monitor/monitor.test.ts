import { Observable } from "rxjs";
import { describe, expect, it } from "vitest";
import { emulatedLinks } from "../../drivers/emulation/emulated-links.js";
import { seededRandom } from "../../drivers/emulation/random.js";
import { rig } from "../../drivers/emulation/rig.test-support.js";
import { InstrumentError } from "../../drivers/errors.js";
import { withHandles, withHost } from "../../drivers/hid-capture/bench.test-support.js";
import driver from "../../drivers/hid-capture/driver.js";
import emulator from "../../drivers/hid-capture/emulator.js";
import { BRIDGE_DESCRIPTORS, TestReceiver } from "../../drivers/hid-capture/receiver.test-support.js";
import { demonstrationHost } from "./demonstration.js";
import { Health } from "./health.js";
import { Monitor } from "./monitor.js";

async function watch(host, options) {
  const events = [];
  const view = { notice: (notice) => events.push(notice), readings: (readings) => events.push(...readings) };
  await new Monitor(host, { intervalMs: 1000, ...options }, view).run();
  return events;
}

/** A host that stops the monitor after 10 s. */
function desk({ wrap = (links) => links, descriptors = BRIDGE_DESCRIPTORS, plugged = true } = {}) {
  const receiver = new TestReceiver(descriptors);
  receiver.features.set("1/5", "05 0A 18 03 02 00 2C 01").set("1/4", "04 00 18 03 02 00 00 00");
  const { clock, emulated } = rig(driver, emulator, { surroundings: { usbReceiver: () => receiver } });
  const links = wrap(
    emulatedLinks(emulated, { instrument: "bridge", clock, random: seededRandom(1, "wire") }),
  );
  const pause = (durationMs) => clock.sleep(durationMs).then(() => clock.nowMs() < 10_000);
  receiver.power(plugged);
  return { receiver, clock, links, pause, at: (atMs, action) => clock.simulation.schedule(atMs, action) };
}

const kinds = (events) => events.map(({ event }) => event).join(" ");

describe("the monitor", () => {
  it("reads each device's figures, taking no input and inhibiting nothing", async () => {
    const touched = [];
    const spy = withHandles((handle) => ({
      input$: new Observable(() => void touched.push("input")),
      inhibitDesktop: async () => void touched.push("inhibit"),
      close: () => handle.close().then(() => void touched.push("close")),
    }));
    const host = desk({ wrap: spy });
    host.at(1000, () =>
      host.receiver.features.set("1/5", "05 0A 18 03 04 00 2C 01").set("1/4", "04 00 18 03 04 00 00 00"),
    );
    expect((await watch(host, { count: 1 })).slice(-2)).toMatchObject([
      {
        device: "keyboard",
        batteryLevel: 10,
        channel: 24,
        pnCode: 3,
        packets: 300,
        linkQualityPercent: 99.3,
      },
      { device: "mouse", batteryLevel: null, linkQualityPercent: null },
    ]);
    expect(touched).toEqual(["close"]);
  });

  it("waits for a bridge, and finds it again after it is unplugged", async () => {
    const host = desk({ plugged: false });
    for (const [atMs, on] of [
      [2000, true],
      [4000, false],
      [7000, true],
    ])
      host.at(atMs, () => host.receiver.power(on));
    expect(kinds(await watch(host, { count: 2 }))).toBe(
      "waiting attached reading reading detached waiting attached reading reading",
    );
  });

  it("finds the reports by their collections on a system that gives no descriptors", async () => {
    const events = await watch(desk({ wrap: withHost(() => ({ peekDescriptor: undefined })) }), { count: 1 });
    expect(events.at(-2)).toMatchObject({ device: "keyboard", batteryLevel: 10 });
  });

  it("opens no ordinary keyboard, even when it is named", async () => {
    const wrap = withHost(() => ({ open: () => Promise.reject(new RangeError("opened")) }));
    const keyboard = () => desk({ wrap, descriptors: BRIDGE_DESCRIPTORS.slice(0, 1) });
    expect(kinds(await watch(keyboard()))).toBe("waiting");
    expect((await watch(keyboard(), { vendorId: 0x04b4 })).at(-1).message).toContain(
      "04b4:ffff has no RadioParams",
    );
  });

  it("passes over a bridge with other IDs", async () => {
    expect(kinds(await watch(desk(), { productId: 1 }))).toBe("waiting");
  });

  it("says once that a bridge does not answer", async () => {
    const host = desk();
    host.at(2000, () => host.receiver.features.clear());
    expect(kinds(await watch(host))).toBe("waiting attached reading reading detached waiting");
  });

  it.each(["instrument.busy", "instrument.permission"])("ends with %s", async (code) => {
    const error = new InstrumentError({ code, instrument: "bridge", problem: "", advice: "" });
    await expect(watch(desk({ wrap: withHost(() => ({ open: () => Promise.reject(error) })) }))).rejects.toBe(
      error,
    );
  });

  it("shows both warnings on the demonstration kit", async () => {
    const events = await watch(await demonstrationHost(async () => true), { count: 24 });
    const ofMouse = events.filter(({ device, kind }) => kind && device === "mouse");
    expect(ofMouse.map(({ event, kind }) => `${event} ${kind}`)).toEqual([
      "warning low-battery",
      "warning poor-link",
      "cleared poor-link",
    ]);
    expect(
      events.findLast(({ event, device }) => event === "reading" && device === "keyboard").batteryLevel,
    ).toBe(9);
  });
});

describe("health", () => {
  const params = (batteryLevel, packetsTransferred, corruptPackets) => ({
    batteryLevel,
    channel: 1,
    pnCode: 1,
    packetsTransferred,
    corruptPackets,
  });
  function follow(...polls) {
    const notices = [];
    const health = new Health(({ event, kind }) => notices.push(`${event} ${kind}`));
    const readings = polls.map((poll) => health.read(new Map(Object.entries(poll))));
    return { notices, qualities: readings.flat().map(({ linkQualityPercent }) => linkQualityPercent) };
  }

  it("counts corrupt packets across the counter's wrap", () => {
    expect(follow({ mouse: params(9, 0, 65_530) }, { mouse: params(9, 90, 4) }).qualities).toEqual([90]);
  });

  it("splits a shared count as the traffic is, and takes separate counts as they are", () => {
    const both = (keyboard, mouse) => ({ keyboard: params(9, 2, keyboard), mouse: params(9, 188, mouse) });
    expect(follow(both(0, 0), both(10, 10)).qualities).toEqual([95, 95]);
    expect(follow(both(0, 0), both(0, 12)).qualities).toEqual([100, 94]);
  });

  it("warns once of a battery on the edge, and not of an unknown one", () => {
    const polls = [0, 0, 3, 2, 3, 2, 10].map((level) => ({ mouse: params(level, 0, 0) }));
    expect(follow(...polls).notices).toEqual(["warning low-battery", "cleared low-battery"]);
  });

  it("judges a link only by twenty packets or more", () => {
    const polls = [0, 5, 10].map((corrupt) => ({ keyboard: params(9, 5, corrupt) }));
    expect(follow(...polls.slice(0, 2)).notices).toEqual([]);
    expect(follow(...polls).notices).toEqual(["warning poor-link"]);
  });
});
