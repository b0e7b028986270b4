import { afterAll, describe, expect, it } from "vitest";
import { scratchFiles } from "../../drivers/files/fixtures/scratch-files.test-support.js";
import { hex, pcap, wirePackets } from "../../drivers/files/usb/captures.test-support.js";
import { control, enumeration, MOUSE, report, usbmon } from "../../drivers/files/usb/stories.test-support.js";
import { analyzeUsb } from "./usb.js";

const { save } = scratchFiles(afterAll);
const analyze = (story, options = {}) => analyzeUsb(save(pcap(220, usbmon(story))), options).json;
const endpointsOf = (json) => json.devices.flatMap(({ endpoints }) => endpoints);
const key = (atMs, usage = "00") => report(atMs, 5, 1, `00 00 ${usage} 00 00 00 00 00`);
const move = (atMs, x = "0A00") => report(atMs, 5, 2, `02 00 ${x} 0000 00`);
const every8Ms = (reports) => reports.map((data, index) => report(8 * index, 5, 1, data));

describe("telling devices apart", () => {
  it.each([
    ["by SET_ADDRESS", (story) => story],
    ["by its identity, where the controller gives addresses unseen", (story) => story.slice(2)],
  ])("knows a new device at an old address %s", (_, asSeen) => {
    const mouse = asSeen(enumeration(500, 5, [{ kind: "030102", descriptor: MOUSE }], 0x9999));
    const json = analyze([
      ...enumeration(0, 5),
      key(100, "04"),
      ...mouse,
      report(900, 5, 1, "02 00 0500 0600 00"),
    ]);
    expect(json.devices.map(({ productId }) => productId)).toEqual(["5678", "9999"]);
    expect(json).toMatchObject({ keyDowns: [4], mouse: { dx: 5, dy: 6 } });
    expect(json.heldAtEnd.first).toMatchObject([{ name: "A", heldSeconds: 0.4 }]);
  });

  it("uses a descriptor that is read later from a running device, but not one from a later enumeration", () => {
    const described = enumeration(500, 5).slice(2);
    const looked = described.filter(({ setup }) => setup[1] !== 9);
    expect(analyze([move(0), ...looked]).mouse.dx).toBe(10);
    expect(analyze([move(0), ...described]).mouse).toBeNull();
  });

  it("borrows the descriptor of the same model at another address", () => {
    const undescribed = enumeration(0, 5).slice(0, -2);
    expect(analyze([...undescribed, move(10), ...enumeration(20, 6)]).mouse.dx).toBe(10);
  });

  it("matches descriptors to endpoints by their reports when the configuration is missing", () => {
    const json = analyze([...enumeration(0, 5).slice(-2), key(10, "04"), move(20)]);
    expect(endpointsOf(json).map(({ layout }) => layout)).toEqual(["descriptor", "descriptor"]);
    expect(json).toMatchObject({ keyDowns: [4], mouse: { dx: 10 } });
  });

  it("leaves out hubs and interrupt endpoints of other classes", () => {
    const json = analyze([
      report(0, 1, 1, "04 00"),
      report(1, 2, 1, "02"),
      control(2, 2, "A300 0000 0100 0400", hex("01010100")),
      control(3, 3, "2000 0000 0000 0000"),
      report(4, 3, 1, "0E 04 01 03 0C 00"),
      ...enumeration(5, 5, [{ kind: "020201" }, { kind: "030102", descriptor: MOUSE }]),
      key(6, "04"),
      move(7),
    ]);
    const leftOut = json.leftOut.map(({ endpoint, reason }) => `${endpoint} ${reason}`);
    expect(leftOut).toEqual(["1.1.1 hub", "1.2.1 hub", "1.3.1 not HID", "1.5.1 not HID"]);
    expect(json).toMatchObject({ reports: 1, keyDowns: [] });
  });
});

describe("choosing a layout", () => {
  const toBoot = control(10, 5, "210B 0000 0100 0000");

  it("follows SET_PROTOCOL there and back", () => {
    const story = [
      ...enumeration(0, 5),
      toBoot,
      report(20, 5, 2, "00 02 FD"),
      control(30, 5, "210B 0100 0100 0000"),
      move(40),
    ];
    for (const bytes of [pcap(220, usbmon(story)), pcap(288, wirePackets(story))]) {
      const [endpoint] = endpointsOf(analyzeUsb(save(bytes)).json);
      expect(endpoint).toMatchObject({
        bootProtocolReports: 1,
        layoutInferred: false,
        mouse: { dx: 12, dy: -3 },
      });
    }
  });

  it("reads three bytes of a long boot report, and the descriptor of a device that refused or ignored the request", () => {
    const moved = (...story) => analyze([...enumeration(0, 5), ...story]).mouse;
    expect(moved(toBoot, report(20, 5, 2, "00 02 FD 77 77"))).toMatchObject({ dx: 2, dy: -3, wheel: 0 });
    expect(moved({ ...toBoot, stalled: true }, move(20))).toMatchObject({ dx: 10, dy: 0 });
    expect(moved(toBoot, move(20))).toMatchObject({ dx: 10, dy: 0 });
  });

  it("infers a boot layout from reports that fit it, and says so", () => {
    const typed = analyze([key(0, "04"), report(8, 5, 1, "00 00 01 01 01 01 01 01"), key(16)]);
    expect(typed).toMatchObject({ keyDowns: [4], layoutInferred: true });
    expect(typed.warnings).toEqual([expect.stringContaining("fit the boot keyboard layout")]);
    const moved = analyze(every8Ms(["00 05 FE 00", "10 00 00 00", "00 00 00 FF"]));
    expect(moved.mouse).toEqual({ dx: 5, dy: -2, wheel: -1, buttonPresses: 1 });
  });

  it.each([
    ["a mouse with 16-bit axes", ["00 00 05 00 06 00 00 00", "00 00 04 00 07 00 00 00"]],
    ["a mouse with 12-bit axes", ["00 01 F0 FF", "00 FF 1F 00", "00 02 E0 FF"]],
    ["a mouse with a report ID", ["01 00 05 06", "01 00 04 07"]],
    ["media keys", ["E9 00 00 00", "00 00 00 00"]],
    ["numbered media keys", ["02 E9 00", "02 00 00"]],
    ["a keyboard with a report ID", ["01 00 04 00 00 00 00 00", "01 00 00 00 00 00 00 00"]],
    ["a key bitmap", ["00 00 02 00 00 00 00 00", "00 00 10 00 00 00 00 00"]],
  ])("leaves %s undecoded", (_, reports) => {
    const json = analyze(every8Ms(reports));
    expect(json).toMatchObject({ reports: reports.length, keyDowns: [], mouse: null, layoutInferred: false });
    expect(json.warnings).toEqual([expect.stringContaining("--descriptor 1.5.1=FILE")]);
  });

  it.each([
    ["bytes", MOUSE],
    ["hexadecimal", `001:005:001:DESCRIPTOR 1.5\r\n ${MOUSE.toString("hex").replace(/../g, "$& ")}`],
    [
      "C",
      `uint8_t d[9] = { /* mouse */\n${[...MOUSE].map((byte) => `0x${byte.toString(16)}, // {item}\n`).join("")}};`,
    ],
    ["UTF-16", Buffer.from(`\ufeffR: ${MOUSE.length} ${MOUSE.toString("hex")}\n`, "utf16le")],
  ])("takes a descriptor as %s for the endpoint that it fits", (_, content) => {
    const json = analyze([key(0, "04"), move(8)], { descriptors: [save(content, "descriptor")] });
    expect(endpointsOf(json).map(({ layout }) => layout)).toEqual(["boot keyboard", "given descriptor"]);
    expect(json.mouse.dx).toBe(10);
  });

  it("says when a given descriptor fits nothing, and uses it where it is named", () => {
    const path = save(MOUSE, "descriptor");
    const padded = [report(0, 5, 2, "02 00 0A00 0000 00 00")];
    expect(analyze(padded, { descriptors: [path] }).warnings[0]).toContain("was not used");
    expect(analyze(padded, { descriptors: [`1.5.2=${path}`] }).mouse.dx).toBe(10);
    expect(() => analyze(padded, { descriptors: [`1.5.3=${path}`] })).toThrow(
      "those that report are: 1.5.2.",
    );
  });
});

describe("timing", () => {
  it("gives the rate and percentiles, and finds a silence amid motion but not at a pause", () => {
    const times = [...Array.from({ length: 98 }, (_, index) => 8 * index), 816];
    const story = [...enumeration(0, 5), ...times.map((atMs) => move(atMs)), move(824, "0100"), move(1124)];
    const json = analyze(story);
    expect(endpointsOf(json)[0]).toMatchObject({
      reportRateHz: 125,
      intervalSeconds: { min: 0.008, p50: 0.008, p95: 0.008, p99: 0.04, max: 0.3 },
    });
    expect(json.gaps).toEqual({ count: 1, first: [{ atSeconds: 0.776, endpoint: "1.5.2", seconds: 0.04 }] });
    expect(analyze(story, { gapMs: 40 }).gaps.first).toMatchObject([{ seconds: 0.3 }]);
  });

  it("finds chatter and stuck keys, and tells them from a key that is down as the capture ends", () => {
    const typed = [
      key(0, "04"),
      key(50),
      key(58, "04"),
      key(100),
      key(130, "04"),
      key(200, "05"),
      key(12_200, "06"),
    ];
    const json = analyze([...enumeration(0, 5), ...typed]);
    expect(json.chatter.first).toMatchObject([{ name: "A", atSeconds: 0.058, releasedSeconds: 0.008 }]);
    expect(json.stuckKeys.first).toMatchObject([
      { name: "B", atSeconds: 0.2, heldSeconds: 12, released: true },
    ]);
    expect(json.heldAtEnd.first).toMatchObject([{ name: "C" }]);
    expect(analyze([...enumeration(0, 5), key(0, "04"), move(11_000)]).stuckKeys.first).toMatchObject([
      { name: "A", released: false },
    ]);
  });

  it("gives no timing from stamps that cannot be bus time", () => {
    const json = analyze([key(0, "04"), key(0.001), key(0.002, "04")]);
    expect(json).toMatchObject({ keyDowns: [4, 4], gaps: null, chatter: null, stuckKeys: null });
    expect(endpointsOf(json)[0].reportRateHz).toBeNull();
  });

  it("says when a list is cut, and still counts everything", () => {
    const { json, figures } = analyzeUsb(
      save(
        pcap(
          220,
          usbmon(Array.from({ length: 4200 }, (_, index) => key(8 * index, index % 2 ? "00" : "04"))),
        ),
      ),
      { withFigures: true },
    );
    expect([json.chatter.count, json.chatter.first.length, json.keyPresses]).toEqual([2099, 1000, 2100]);
    expect(json.warnings).toContain("The list chatter holds only the first 1000 of 2099. Totals cover all.");
    expect(endpointsOf(json)[0].reportRateHz).toBe(125);
    expect(figures.map(({ kind }) => kind)).toEqual(["plot", "histogram", "table", "table"]);
  });
});
