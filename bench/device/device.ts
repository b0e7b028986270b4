import { CY4672_KEYS, PARAMETERS, type Parameter } from "../../firmware-model/index.js";

export interface Key {
  readonly name: string;
  readonly column: number;
  readonly row: number;
  /** What the host should decode when it is pressed. */
  readonly usagePage: number;
  readonly usage: number;
}

/** How the fixtures must pace themselves for this device. */
export interface DeviceTiming {
  /** Long enough without power for the board's capacitors to empty, so that it really restarts. */
  readonly powerOffMs: number;
  /** From power-on until the firmware has read its start-up gesture and is listening to its inputs. */
  readonly bootMs: number;
  readonly buttonPressMs: number;
  readonly keyPressMs: number;
  readonly keyGapMs: number;
}

/** What the bench knows of the units under test. */
export interface Device {
  readonly name: string;
  readonly keys: readonly Key[];
  readonly timing: DeviceTiming;
  /** The reference model's values. */
  readonly parameters: readonly Parameter[];
  readonly profileSha256?: string;
}

export const CY4672: Device = {
  name: "cy4672",
  keys: CY4672_KEYS,
  timing: { powerOffMs: 400, bootMs: 100, buttonPressMs: 80, keyPressMs: 25, keyGapMs: 20 },
  parameters: PARAMETERS,
};
