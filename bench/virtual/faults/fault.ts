import type { Defects, ParameterValues } from "../../../firmware-model/index.js";

/** A change in how a virtual unit behaves. Nothing outside the virtual bench learns of it. */
export interface Fault {
  readonly description: string;
  readonly defects?: Defects;
  readonly values?: Partial<ParameterValues>;
  /** The scenario that the selftest tries straight after `production`. It only saves time. */
  readonly tryFirst?: string;
}

/** By the name that `--fault` takes. */
export type Catalogue = Readonly<Record<string, Fault>>;
