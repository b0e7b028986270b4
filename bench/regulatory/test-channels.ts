/** The bottom, middle and top that 47 CFR 15.31(m) asks for: 2402, 2440 and 2479 MHz. */
export const TEST_CHANNELS = { low: 0, middle: 38, high: 77 } as const;
