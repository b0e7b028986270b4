import * as z from "zod";
import type { Attenuator, KeyMatrix, Switch } from "../capabilities/index.js";
import { defineDriver, type Terminal } from "../driver.js";
import { InstrumentError } from "../errors.js";
import { type Action, Person } from "./person.js";
import { attenuatorInstruction, keyInstruction, suppliesPower, switchInstruction } from "./wording.js";

const settingsSchema = z.strictObject({
  columns: z.int().min(1).max(64).default(18).describe("Columns of the key matrix"),
  rows: z.int().min(1).max(64).default(8).describe("Rows of the key matrix"),
  maxDb: z.number().positive().default(110).describe("The most that the hand-set attenuator gives"),
});

export type Settings = z.output<typeof settingsSchema>;

function refusal(instrument: string, problem: string): InstrumentError {
  const advice = "Ask for a value in range, or correct the instrument's settings.";
  return new InstrumentError({ code: "instrument.refused", instrument, problem, advice });
}

function handSwitch(name: string, person: Person, terminal: Terminal): Switch {
  const target = `switch ${terminal.channel}`;
  const off = switchInstruction(name, terminal, false);
  return {
    on: () => person.perform({ target, instruction: switchInstruction(name, terminal, true), undo: off }),
    off: () => person.perform({ target, instruction: off, atRest: !suppliesPower(terminal.role) }),
  };
}

function handMatrix(name: string, person: Person, { columns, rows }: Settings): KeyMatrix {
  const releases = new Map<string, Action>();
  const within = (index: number, count: number): boolean =>
    Number.isInteger(index) && index >= 0 && index < count;
  return {
    columns,
    rows,
    async set(column, row, closed) {
      if (!within(column, columns) || !within(row, rows)) {
        throw refusal(
          name,
          `expected a key of the ${columns} x ${rows} matrix, got column ${column}, row ${row}`,
        );
      }
      const target = `key ${column},${row}`;
      const release = { target, instruction: keyInstruction(name, column, row, false), atRest: true };
      releases.set(target, release);
      if (!closed) return person.perform(release);
      const instruction = keyInstruction(name, column, row, true);
      return person.perform({ target, instruction, undo: release.instruction });
    },
    releaseAll: () => person.perform(...releases.values()),
  };
}

function handAttenuator(name: string, person: Person, { maxDb }: Settings): Attenuator {
  return {
    maxDb,
    async setDb(attenuationDb) {
      if (!(attenuationDb >= 0 && attenuationDb <= maxDb)) {
        throw refusal(name, `expected an attenuation from 0 to ${maxDb} dB, got ${attenuationDb}`);
      }
      const instruction = attenuatorInstruction(name, Number(attenuationDb.toFixed(2)));
      return person.perform({ target: "attenuator", instruction });
    },
  };
}

export default defineDriver({
  settings: settingsSchema,
  provides: () => ({ switch: "unlimited", matrix: 1, attenuator: 1 }),

  async open(context) {
    const { name, settings } = context;
    const person = new Person(context);
    const matrix = handMatrix(name, person, settings);
    return {
      identity: { model: "a person" },
      capabilities: {
        switch: (terminal) => handSwitch(name, person, terminal),
        matrix: () => matrix,
        attenuator: () => handAttenuator(name, person, settings),
      },
      safeState: async () => person.dismiss(),
      // There is no link to lose: an absent person shows as an unconfirmed instruction.
      check: async () => {},
      close: async () => person.dismiss(),
    };
  },
});
