import type { Layout } from "../logs/layout.js";

/** A tool's export. Any table is read; a dialect only adds a name and the units that its tool leaves out. */
export interface Dialect {
  readonly format: string;
  readonly timeUnit?: string;
  readonly currentUnit?: string;
  readonly warning?: string;
}

/** Each mark is looked for in the header, as lower-case cells joined by commas. */
const DIALECTS: readonly (Dialect & { readonly mark: RegExp })[] = [
  { format: "ppk2-csv", mark: /^timestamp\(ms\),current\(ua\)/ },
  { format: "otii-csv", mark: /\b(arc|ace|otii)\b.*current|main current.*main energy/ },
  { format: "keithley-buffer-csv", mark: /(^|,)reading,(unit|.*relative time)/, timeUnit: "s" },
  {
    format: "keysight-dmm-csv",
    mark: /^reading #,reading/,
    timeUnit: "s",
    currentUnit: "A",
    warning: "The meter does not record its function, so its readings were taken to be amperes.",
  },
  {
    format: "keysight-datalog-csv",
    mark: /^sample,.*curr (avg|min|max) \d/,
    timeUnit: "s",
    currentUnit: "A",
  },
  { format: "keysight-scope-csv", mark: /^x-axis,/, timeUnit: "s" },
  { format: "rigol-scope-csv", mark: /^x,.*,start,increment/, timeUnit: "s" },
  {
    format: "joulescope-csv",
    mark: /^time,(current,voltage,power,charge,energy|.*js\d{3}-\w+\.i(,|$))/,
    timeUnit: "s",
    currentUnit: "A",
  },
];

export function dialectOf({ header }: Layout): Dialect {
  const text = header.slice(0, 50).join().slice(0, 1000).toLowerCase();
  return DIALECTS.find(({ mark }) => mark.test(text)) ?? { format: "table" };
}
