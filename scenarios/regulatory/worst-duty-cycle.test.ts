// The filed figures are from other radios' FCC test reports, and check the arithmetic alone.

import { dutyCorrectionDb } from "hidbench";
import { describe, expect, it } from "vitest";
import { worstDutyCycle } from "./worst-duty-cycle.js";

const near = (value) => expect.toSatisfy((actual) => Math.abs(actual - value) <= 0.01, `${value} ± 0.01`);

describe("duty cycle", () => {
  const STEP_MS = 0.001;
  const dutyOf = (isOn) => {
    const levels = Float64Array.from({ length: 200_001 }, (_, at) => (isOn(at * STEP_MS) ? 0 : -70));
    return worstDutyCycle(levels, 200, -30);
  };

  it("2.5362 ms in every 15 is 16.91 % and -15.44 dB, but -15.01 dB in the worst 100 ms", () => {
    expect([(100 * 2.5362) / 15, dutyCorrectionDb(2.5362 / 15)]).toEqual([near(16.91), near(-15.44)]);
    expect(dutyCorrectionDb(dutyOf((ms) => ms % 15 < 2.5362))).toEqual(near(-15.01));
  });

  it.each([
    [2.55, -31.87],
    [9.3, -20.63],
  ])("%d ms in 100 ms is %d dB, though the burst straddles the trace's middle", (onMs, correctionDb) => {
    const duty = dutyOf((ms) => ms >= 99 && ms < 99 + onMs);
    expect([100 * duty, dutyCorrectionDb(duty)]).toEqual([near(onMs), near(correctionDb)]);
  });

  it("is unknown from a trace shorter than 100 ms", () => {
    expect(worstDutyCycle([0, -70, -70, -70], 50, -30)).toBeNaN();
  });
});
