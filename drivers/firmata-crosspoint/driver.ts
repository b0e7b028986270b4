import type { KeyMatrix } from "../capabilities/index.js";
import { type DriverContext, defineDriver } from "../driver.js";
import { InstrumentError } from "../errors.js";
import { ARDUINO_LINK } from "../firmata/boards.js";
import { type Arduino, completed, type Fixture, openFixture } from "../firmata/fixture.js";
import { PIN_MODE } from "../firmata/libraries.js";
import { allPins, BYTES_AFTER_EDGE, writeCrosspoint, writeOpenAll } from "./protocol.js";
import { CONTROL_PINS, type Settings, settingsSchema } from "./settings.js";

const isIndex = (value: number, count: number): boolean =>
  Number.isInteger(value) && value >= 0 && value < count;

function setUp({ name, settings, clock }: DriverContext<Settings>, { board, io, send }: Arduino): Fixture {
  const { columns, rows } = settings;
  const pins = CONTROL_PINS[settings.board];
  const openAll = (): void => writeOpenAll(io, pins);
  const outputs = allPins(pins).map((pin) => ({ pin, mode: PIN_MODE.output }));

  // A board that did not reset may have been left with a strobe high, so that port goes first.
  openAll();
  for (const { pin, mode } of outputs) board.pinMode(pin, mode);

  const matrix: KeyMatrix = {
    columns,
    rows,
    async set(column, row, closed) {
      if (!isIndex(column, columns) || !isIndex(row, rows)) {
        throw new InstrumentError({
          code: "instrument.refused",
          instrument: name,
          problem: `expected column 0 to ${columns - 1} and row 0 to ${rows - 1}, got column ${column}, row ${row}`,
          advice: "Check the key map against `columns` and `rows`.",
        });
      }
      const write = (): void => writeCrosspoint(io, pins, { column, row, closed });
      return completed(clock, await send(write, BYTES_AFTER_EDGE));
    },
    releaseAll: async () => completed(clock, await send(openAll, BYTES_AFTER_EDGE)),
  };
  return { outputs, capabilities: { matrix: () => matrix }, makeSafe: openAll };
}

export default defineDriver({
  ...ARDUINO_LINK,
  settings: settingsSchema,
  provides: () => ({ matrix: 1 }),
  open: (context) => openFixture(context, (arduino) => setUp(context, arduino)),
});
