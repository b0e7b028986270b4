import { hostname } from "node:os";
import { expect, it } from "vitest";
import { Access } from "./access.js";

const TOKEN = "a-token-of-some-length";

it("needs no token on loopback, and makes one up for any other address", () => {
  for (const address of ["127.0.0.1", "127.8.0.1", "localhost", "::1"])
    expect(() => new Access(address, undefined).checkToken({})).not.toThrow();
  for (const address of ["0.0.0.0", "::", "192.0.2.7", "127.example.com", "line-1"]) {
    const access = new Access(address, undefined);
    expect(() => access.checkToken({})).toThrow("needs its token");
    expect(() => access.checkToken({ authorization: `Bearer ${access.madeUpToken}` })).not.toThrow();
  }
  expect(new Access("0.0.0.0", TOKEN).madeUpToken).toBeUndefined();
  expect(() => new Access("0.0.0.0", "short")).toThrow("16 to 256");
});

it("answers to its own names alone", () => {
  const answers = (address, host) => {
    try {
      new Access(address, TOKEN).checkHost({ host });
      return true;
    } catch {
      return false;
    }
  };
  for (const host of ["localhost:4672", "127.0.0.1", "[::1]:80"])
    expect(answers("127.0.0.1", host)).toBe(true);
  for (const host of [undefined, "", "example.com", "127.0.0.1.example.com", "a@localhost", "192.0.2.7"])
    expect(answers("127.0.0.1", host)).toBe(false);
  for (const host of ["192.0.2.7:4672", hostname()]) expect(answers("0.0.0.0", host)).toBe(true);
  expect(answers("0.0.0.0", "example.com")).toBe(false);
});
