export const MODEL_NAMES = ["DMM6500", "34460A", "34461A", "34465A", "34470A"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** A data sheet's "± (% of reading + % of range)". */
type Percentages = readonly [ofReading: number, ofRange: number];

interface Model {
  readonly digitises: boolean;
  /** One-year DC current accuracy, by range in amperes. Assumed: not checked against the data sheets. */
  readonly accuracy: ReadonlyMap<number, Percentages>;
}

const HIGH_END_TRUEVOLT: Model = {
  digitises: true,
  accuracy: new Map([
    [1e-6, [0.05, 0.005]],
    [1e-5, [0.05, 0.002]],
    [1e-4, [0.05, 0.001]],
    [1e-3, [0.05, 0.005]],
    [0.01, [0.05, 0.02]],
    [0.1, [0.05, 0.005]],
    [1, [0.08, 0.01]],
    [3, [0.2, 0.02]],
  ]),
};

export const MODELS: Readonly<Record<ModelName, Model>> = {
  DMM6500: {
    digitises: true,
    accuracy: new Map([
      [1e-5, [0.045, 0.005]],
      [1e-4, [0.045, 0.0005]],
      [1e-3, [0.045, 0.0005]],
      [0.01, [0.02, 0.0005]],
      [0.1, [0.02, 0.0005]],
      [1, [0.04, 0.005]],
      [3, [0.05, 0.004]],
    ]),
  },
  "34460A": {
    digitises: false,
    accuracy: new Map([
      [1e-4, [0.07, 0.025]],
      [1e-3, [0.07, 0.006]],
      [0.01, [0.07, 0.02]],
      [0.1, [0.07, 0.005]],
      [1, [0.15, 0.01]],
      [3, [0.25, 0.02]],
    ]),
  },
  "34461A": {
    digitises: false,
    accuracy: new Map([
      [1e-4, [0.05, 0.025]],
      [1e-3, [0.05, 0.006]],
      [0.01, [0.05, 0.02]],
      [0.1, [0.05, 0.005]],
      [1, [0.1, 0.01]],
      [3, [0.2, 0.02]],
    ]),
  },
  "34465A": HIGH_END_TRUEVOLT,
  "34470A": HIGH_END_TRUEVOLT,
};

export interface Specification {
  readonly gain: number;
  readonly offsetAmps: number;
}

/** Undefined if the model has no such range. */
export function specificationOf(model: ModelName, rangeAmps: number): Specification | undefined {
  const percentages = MODELS[model].accuracy.get(rangeAmps);
  return percentages && { gain: percentages[0] / 100, offsetAmps: (percentages[1] / 100) * rangeAmps };
}
