import { describe, expect, it } from "vitest";
import { PARAMETERS } from "../../firmware-model/index.js";
import { findingsOf, limitFailures, unexplained } from "./findings.js";

function evidence(spec, value, uncertainty, [min, nominal, max], outcome = "pass") {
  const expected = { value: nominal, min, max, provenance: "assumed" };
  return { spec, measurement: { name: "measured", unit: "", value, uncertainty, expected, outcome } };
}

const findingOf = (...all) => findingsOf(PARAMETERS, all)[0];

describe("findings", () => {
  it("scale a proportional parameter, with a tolerance for the uncertainty and the spread between units", () => {
    const rest2 = evidence({ parameter: "mouse.rest2CurrentA" }, 400e-6, 80e-6, [170e-6, 200e-6, 230e-6]);
    // 20 % and three times 1.5 %, rounded up.
    expect(findingOf(rest2)).toMatchObject({ value: 500e-6, tolerance: 0.25, status: "confirmed" });
  });

  it("shift a parameter that has a slope, and allow for an unknown phase in the model's window", () => {
    const guard = evidence(
      { parameter: "bridge.downKeyTimeoutMs", slope: 0.001 },
      0.37,
      0.01,
      [0.1, 0.17, 0.22],
    );
    // 10 ms, and the 50 ms by which the window is wider than the parameter's own 20 ms.
    expect(findingOf(guard)).toMatchObject({ value: 400, tolerance: 0.15 });
  });

  it("leave a documented value alone unless the unit strays from it", () => {
    const keepAlive = (seconds, outcome) =>
      evidence({ parameter: "keyboard.keepAliveMs" }, seconds, 0, [0.0585, 0.065, 0.0715], outcome);
    expect(findingOf(keepAlive(0.066, "pass")).status).toBe("agrees");
    expect(findingOf(keepAlive(0.1, "fail"))).toMatchObject({ status: "confirmed", value: 100 });
  });

  it("confirm nothing from a vague measurement, and list it if it strayed", () => {
    const vague = evidence({ parameter: "hid.debounceMs", slope: 1 }, 12, 7, [3.6, 4, 4.4], "advisory");
    expect(findingOf(vague).status).toBe("too-uncertain");
    expect(unexplained([vague], [findingOf(vague)])).toEqual(["measured"]);
  });
});

it("counts a broken limit against a unit, but not a stray from the model", () => {
  const { measurement } = evidence({}, 55, 0, [37, 40, 43], "fail");
  const failures = (limits) =>
    limitFailures({ steps: [{ name: "idle", outcome: "fail", measurements: [{ ...measurement, limits }] }] });
  expect(failures({ max: 60 })).toEqual([]);
  expect(failures({ max: 50 })).toEqual(["measured is outside its limits"]);
});
