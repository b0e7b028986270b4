import { NEVER } from "rxjs";
import { describe, expect, it } from "vitest";
import { VirtualClock } from "../time/virtual-clock.js";
import { openHid } from "./hid-link.js";

const DEVICE = { path: "a", vendorId: 1, productId: 2, interface: 0 };
const hang = () => new Promise(() => {});

function connect(handle = {}, host = {}, clock = new VirtualClock()) {
  const open = async () => ({ input$: NEVER, close: async () => {}, ...handle });
  const hid = { list: async () => [DEVICE], open, ...host };
  return openHid({ name: "meter", clock, links: { hid } }, "meter", { vendorId: 1 });
}

describe("HID links", () => {
  it("keeps a payload whole that starts with 0, by always putting the ID first", async () => {
    const sent = [];
    const note = async (report) => void sent.push([...report]);
    const link = await connect({ write: note, sendFeatureReport: note });
    await link.write(0, [0, 7]);
    await link.setFeature(4, [0, 7]);
    expect(sent).toEqual([
      [0, 0, 7],
      [4, 0, 7],
    ]);
  });

  it("cuts a feature report that is counted one byte too long", async () => {
    const link = await connect({ getFeatureReport: async () => Uint8Array.of(4, 1, 2, 0xcc) });
    expect([...(await link.getFeature(4, 2))]).toEqual([1, 2]);
  });

  it("takes the collections of one interface for one device, and refuses two devices", async () => {
    const listing = (other) => ({ list: async () => [{ ...DEVICE, ...other }, DEVICE] });
    expect((await connect({}, listing({ usage: 2 }))).device.path).toBe("a");
    await expect(connect({}, listing({ path: "b" }))).rejects.toThrow(
      "found 2: 0001:0002 path a; 0001:0002 path b",
    );
  });

  it("says what it found instead", async () => {
    const list = async () => [{ ...DEVICE, vendorId: 0x46d, product: "Mouse" }];
    await expect(connect({}, { list })).rejects.toThrow(
      'meter: expected a meter, but found only 046d:0002 "Mouse"',
    );
  });

  it("puts a deadline on every call", async () => {
    const timeout = { code: "instrument.timeout", instrument: "meter" };
    await expect(connect({}, { list: hang })).rejects.toMatchObject(timeout);
    await expect(connect({}, { open: hang })).rejects.toMatchObject(timeout);
    const link = await connect({
      write: hang,
      sendFeatureReport: hang,
      getFeatureReport: hang,
      reportDescriptor: hang,
      close: hang,
    });
    await expect(link.write(0, [1])).rejects.toMatchObject(timeout);
    await expect(link.setFeature(0, [1])).rejects.toMatchObject(timeout);
    await expect(link.getFeature(0, 1)).rejects.toMatchObject(timeout);
    await expect(link.reportDescriptor()).rejects.toMatchObject(timeout);
    await link.close();
    await expect(link.write(0, [1])).rejects.toMatchObject({ code: "instrument.disconnected" });
  });

  it("closes a device that opens after its deadline", async () => {
    const clock = new VirtualClock();
    let closed = false;
    const open = () => clock.sleep(11_000).then(() => ({ close: async () => (closed = true) }));
    await expect(connect({}, { open }, clock)).rejects.toMatchObject({ code: "instrument.timeout" });
    await clock.sleep(2_000);
    expect(closed).toBe(true);
  });
});
