import type { Defects, ParameterValues } from "../../firmware-model/index.js";

/** A change in how a virtual unit behaves. Nothing outside the virtual bench learns of it. */
export interface Fault {
  readonly description: string;
  readonly defects?: Defects;
  readonly values?: Partial<ParameterValues>;
}

export const FAULTS: Readonly<Record<string, Fault>> = {
  "dead-key": {
    description: "The G key makes no contact",
    defects: { keyboard: { openCrosspoints: [{ column: 0, row: 1 }] } },
  },
  "shorted-columns": {
    description: "Solder joins matrix columns 9 and 10",
    defects: { keyboard: { shortedColumns: [9, 10] } },
  },
  "weak-transmitter": {
    description: "The keyboard transmits 25 dB too weakly",
    defects: { keyboard: { transmitLoss: { db: 25 } } },
  },
  "deaf-receiver": {
    description: "The mouse's receiver is 25 dB less sensitive",
    defects: { mouse: { receiveLoss: { db: 25 } } },
  },
  "high-idle-current": {
    description: "Flux residue leaks 80 µA from the keyboard's cells",
    defects: { keyboard: { leakageA: 80e-6 } },
  },
  "dead-bind-button": {
    description: "The mouse's Bind button makes no contact",
    defects: { mouse: { deadContacts: ["bind"] } },
  },
  "bind-lost-at-power-off": {
    description: "The keyboard does not store its bind in flash",
    defects: { keyboard: { forgetsBind: true } },
  },
};
