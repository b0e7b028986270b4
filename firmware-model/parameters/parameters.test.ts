import { expect, it } from "vitest";
import { checkParameter, PARAMETERS, valuesWithSpread } from "../index.js";

it("accepts every nominal value, and half and twice each measured one", () => {
  expect(PARAMETERS.flatMap(({ name, value }) => checkParameter(name, value) ?? [])).toEqual([]);
  const measured = PARAMETERS.filter(({ name }) =>
    /bindDwell|txTimeout|windowPackets|keyboard.idleCurrent|keepAlive/.test(name),
  );
  expect(measured).toHaveLength(6);
  for (const { name, value, tolerance } of measured) {
    expect(checkParameter(name, value * 0.51) ?? checkParameter(name, value * 2)).toBeUndefined();
    expect(tolerance).toBeLessThan(0.2);
  }
});

it.each([
  ["keyboard.nope", 1, "not a parameter"],
  ["toString", 1, "not a parameter"],
  ["keyboard.keepAliveMs", Number.NaN, "finite"],
  ["keyboard.keepAliveMs", 0, "between"],
  ["link.encryption", 3, "between 0 and 2"],
  ["link.minimumPaStep", 4.5, "whole number"],
])("refuses %s = %d", (name, value, reason) => expect(checkParameter(name, value)).toContain(reason));

it("spreads good units repeatably, and within half of each tolerance", () => {
  expect(valuesWithSpread(7)).toEqual(valuesWithSpread(7));
  const kits = Array.from({ length: 100 }, (_, seed) => valuesWithSpread(seed));
  for (const { name, value, tolerance, spread } of PARAMETERS) {
    const strays = kits.map((values) => (values[name] - value) / (value || 1));
    expect(Math.max(...strays.map(Math.abs)), name).toBeLessThanOrEqual(tolerance / 2);
    expect(Math.hypot(...strays) / 10, name).toBeGreaterThanOrEqual(0.7 * spread);
  }
});
