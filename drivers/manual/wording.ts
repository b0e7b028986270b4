// Each instruction ends with its terminal and setting in brackets, as the bench file would name them.

import type { Terminal } from "../driver.js";

type Phrases = readonly [on: string, off: string];

function phrasesFor(role: string): Phrases {
  const [unit = "", part = ""] = role.split(".");
  switch (part) {
    case "battery":
      return [`Put the ${unit}'s batteries in`, `Take the ${unit}'s batteries out`];
    case "power":
      return [`Plug the ${unit} in`, `Unplug the ${unit}`];
    case "testPins":
      return [
        `Short pins 4 and 5 of the ${unit}'s programming header`,
        `Remove the short from the ${unit}'s programming header`,
      ];
    case "bind":
    case "left":
    case "right":
    case "middle":
      return [`Press and hold the ${unit}'s ${part} button`, `Release the ${unit}'s ${part} button`];
    default:
      return [`Switch ${role} on`, `Switch ${role} off`];
  }
}

const onOrOff = (closed: boolean): string => (closed ? "on" : "off");

export function switchInstruction(instrument: string, { channel, role }: Terminal, closed: boolean): string {
  const [on, off] = phrasesFor(role);
  return `${closed ? on : off} (${instrument}.${channel} ${onOrOff(closed)})`;
}

export function keyInstruction(instrument: string, column: number, row: number, closed: boolean): string {
  const action = closed ? "Press and hold" : "Release";
  return `${action} the key at column ${column}, row ${row} (${instrument} key ${column},${row} ${onOrOff(closed)})`;
}

export function attenuatorInstruction(instrument: string, attenuationDb: number): string {
  return `Set the attenuator to ${attenuationDb} dB (${instrument} ${attenuationDb} dB)`;
}

/** Whether the role powers a unit, which a person may well have left on before the run. */
export function suppliesPower(role: string): boolean {
  return /\.(battery|power)$/.test(role);
}
