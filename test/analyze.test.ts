// `hidbench analyze usb` as a process: against tshark, on a large capture, and in a browser.

import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, describe, expect, it } from "vitest";
import { seededRandom } from "../drivers/emulation/random.js";
import { scratchFiles } from "../drivers/files/fixtures/scratch-files.test-support.js";
import { readCapture } from "../drivers/files/usb/read-capture.js";
import { BINARY_FORMATS, enumeration, report, STORY } from "../drivers/files/usb/stories.test-support.js";
import { launchChromium, watchedPage } from "./support/browser.js";
import { HIDBENCH, hidbench } from "./support/hidbench-process.js";
import { writeLargeUsbCapture } from "./support/large-usb-capture.js";

const { folder, save } = scratchFiles(afterAll);
const run = (command, ...args) =>
  execFileSync(command, args, { encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 26 });
const analyze = async (path) => JSON.parse((await hidbench(["analyze", "usb", path, "--json"])).stdout);

function randomMotion() {
  const random = seededRandom(1, "motion");
  const byte = () => Math.floor(random.between(16, 256)).toString(16);
  const moves = Array.from({ length: 300 }, (_, index) =>
    report(900 + 8 * index + random.between(0, 1), 5, 2, `02 00 ${byte()}${byte()} ${byte()}${byte()} 00`),
  );
  return [...enumeration(0, 5), ...moves];
}

/** The reports that tshark finds, with the axes as its own HID dissector reads them. */
function readByTshark(path) {
  const fields = ["frame.time_epoch", "usbhid.data", "usbhid.data.axis.x", "usbhid.data.axis.y"];
  const printed = run(
    "tshark",
    "-r",
    path,
    "-Y",
    "usbhid.data",
    "-T",
    "fields",
    ...fields.flatMap((field) => ["-e", field]),
  );
  return printed
    .trim()
    .split("\n")
    .map((line) => {
      const [epoch, bytes, x, y] = line.split("\t");
      return { atUs: Math.round(1e6 * (Number(epoch) - 1_700_000_000)), bytes, x: Number(x), y: Number(y) };
    });
}

describe("against tshark", () => {
  it.each(Object.entries(BINARY_FORMATS))("%s gives the same reports, times and motion", async (_, write) => {
    const path = save(write(randomMotion()));
    const theirs = readByTshark(path);
    const ours = [];
    readCapture(path, (_endpoint, atSeconds, bytes) =>
      ours.push({ atUs: Math.round(1e6 * atSeconds), bytes: Buffer.from(bytes).toString("hex") }),
    );
    expect(theirs).toHaveLength(300);
    expect(theirs).toMatchObject(ours);
    const sum = (axis) => theirs.reduce((total, one) => total + one[axis], 0);
    expect((await analyze(path)).mouse).toMatchObject({ dx: sum("x"), dy: sum("y") });
  });

  it.each(["pcapng", "nsecpcap"])("reads the %s that editcap writes", async (format) => {
    const original = save(BINARY_FORMATS["pcap, usbmon, big-endian nanoseconds"](STORY));
    const converted = join(folder, "converted");
    run("editcap", "-F", format, original, converted);
    expect(await analyze(converted)).toMatchObject({
      reports: 7,
      keyDowns: [0xe1, 0x0b, 0x0c],
      durationSeconds: 1.0165,
    });
  });
});

describe("the command", () => {
  it("analyses 500 MB in under 200 MB of memory", () => {
    const [path, peak] = [join(folder, "large.pcapng"), join(folder, "peak")];
    const { packets, reports, keyPresses, mouse } = writeLargeUsbCapture(path, { bytes: 500e6 });
    const command = [
      process.execPath,
      HIDBENCH,
      "analyze",
      "usb",
      path,
      "--json",
      "--report",
      join(folder, "large.html"),
    ];
    const json = JSON.parse(run("time", "-f", "%M", "-o", peak, ...command));
    rmSync(path);
    expect(json).toMatchObject({ packets, reports, keyPresses, mouse, gaps: { count: 0 } });
    expect(1024 * Number(readFileSync(peak, "utf8"))).toBeLessThan(200e6);
  });

  it("refuses a wrong file in one line, with status 2", async () => {
    const { status, stdout, stderr } = await hidbench([
      "analyze",
      "usb",
      save("time,current\n0,1\n"),
      "--json",
    ]);
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toMatch(/^hidbench: .*expected a USB capture.*\n$/);
  });

  it("writes a page whose plots draw, and on which a device's name stays text", async () => {
    const name = "<img src=x onerror=alert(1)>";
    const events = Array.from({ length: 50 }, (_, index) => `E: ${(index / 125).toFixed(6)} 3 00 05 fe`);
    const pagePath = join(folder, "page.html");
    await hidbench(["analyze", "usb", save([`N: ${name}`, ...events].join("\n")), "--report", pagePath]);
    const browser = await launchChromium();
    try {
      const { page, errors, requests } = await watchedPage(browser);
      await page.goto(pathToFileURL(pagePath).href);
      await page.locator(".plot canvas").nth(1).waitFor();
      expect(await page.locator(".overview").textContent()).toContain(name);
      expect({ errors, requests: requests.length }).toEqual({ errors: [], requests: 1 });
    } finally {
      await browser.close();
    }
  });
});
