import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { storeFullRun } from "../results/fixtures/full-run.test-support.js";
import { writeReport } from "../results/report/write-report.js";
import { launchChromium, watchedPage } from "./support/browser.js";

const SERIAL = `</title></script><img src="x.png" onerror="document.title='run'"> & '"`;
const out = mkdtempSync(join(tmpdir(), "hidbench-report-"));
let browser: Browser;

beforeAll(async () => {
  browser = await launchChromium();
});

afterAll(async () => {
  await browser.close();
  rmSync(out, { recursive: true });
});

test("a report opens alone in Chromium, keeps markup as text, zooms and prints", async () => {
  const { path, record } = storeFullRun(out, { serial: SERIAL, virtual: true }, 1_000_000);
  writeReport(record, path);
  const file = join(path, "report.html");
  expect(readFileSync(file).length).toBeLessThan(700_000);
  const { page, errors, requests } = await watchedPage(browser);
  await page.goto(pathToFileURL(file).href);

  expect(await page.title()).toBe(`FAIL (virtual): ${SERIAL}, production`);
  expect(await page.locator("#serial").textContent()).toBe(SERIAL);
  expect(await page.locator("img").count()).toBe(0);
  expect(await page.locator(".keycap").count()).toBe(122);
  expect(await page.locator(".keycap.bad text").allTextContents()).toEqual(["Mute", "G"]);
  expect(await page.locator(".state .name").count()).toBe(5);

  const plot = page.getByRole("img", { name: /^Current against Time/ });
  const shownSeconds = async () => {
    const [, from, to] = /from (\S+) to (\S+) s/.exec((await plot.getAttribute("aria-label")) ?? "") ?? [];
    return [from, to].map((end) => Math.round(Number(end)));
  };
  expect(await shownSeconds()).toEqual([0, 10]);
  const area = plot.locator(".u-over");
  const { width } = (await area.boundingBox()) ?? { width: 0 };
  await area.hover({ position: { x: 0.4 * width, y: 100 } });
  await page.mouse.down();
  await area.hover({ position: { x: 0.7 * width, y: 100 } });
  await page.mouse.up();
  await expect.poll(shownSeconds).toEqual([4, 7]);
  await area.dblclick();
  await expect.poll(shownSeconds).toEqual([0, 10]);

  expect((await page.pdf()).subarray(0, 5).toString()).toBe("%PDF-");
  expect(errors).toEqual([]);
  expect(requests).toEqual([pathToFileURL(file).href]);
});
