// `hidbench monitor` as a process. kernel-hid.test.ts has it on a real HID device.

import { describe, expect, it } from "vitest";
import { hidbench, startHidbench, until } from "./support/hidbench-process.js";

const VIRTUAL = ["monitor", "--virtual", "--json", "--interval", "100ms"];
const linesOf = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

describe("hidbench monitor", () => {
  it("prints JSON lines on standard output, each marked virtual", async () => {
    const { status, stdout, stderr } = await hidbench([...VIRTUAL, "--count", "2"]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(linesOf(stdout).filter(({ event }) => event === "reading")).toHaveLength(4);
    expect(linesOf(stdout).every(({ virtual }) => virtual === true)).toBe(true);
  });

  it("ends when its reader goes away", async () => {
    const { child, output, ended } = startHidbench(VIRTUAL, { timeout: 20_000 });
    await until("the first line", () => output.stdout);
    child.stdout?.destroy();
    expect(await ended).toMatchObject({ status: 0, stderr: "" });
  });

  it("waits for a real bridge until it is interrupted", async () => {
    const { child, output, ended } = startHidbench(
      ["monitor", "--json", "--vendor-id", "0", "--product-id", "0"],
      { timeout: 20_000 },
    );
    await until("the first line", () => output.stdout);
    child.kill("SIGINT");
    const { status, stdout } = await ended;
    expect(status).toBe(130);
    expect(linesOf(stdout)).toMatchObject([{ event: "waiting", virtual: false }]);
  });
});
