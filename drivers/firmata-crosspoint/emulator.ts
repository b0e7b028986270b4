import type { Emulator } from "../emulation/emulator.js";
import type { PinSignals } from "../firmata/emulated-pins.js";
import { StandardFirmata } from "../firmata/standard-firmata.js";
import { COLUMNS_PER_CHIP, CONTROL_PINS, ROWS_PER_CHIP, type Settings } from "./settings.js";

/** The MT8816's decoder puts X12 and X13 at addresses 6 and 7, and X6 to X11 after them. */
function xLine(address: number): number {
  if (address === 6 || address === 7) return address + 6;
  return address >= 8 && address <= 13 ? address - 2 : address;
}

function readBus(signals: PinSignals, pins: readonly number[]): number {
  return pins.reduce((value, pin, bit) => (signals.isHigh(pin) ? value | (1 << bit) : value), 0);
}

/** Two MT8816 with CS tied high, a pull-up on RESET and pull-downs on the strobes. */
const emulator: Emulator<Settings> = (context) => {
  const { settings, surroundings } = context;
  const { ax, ay, data, strobes, reset } = CONTROL_PINS[settings.board];
  const closedSwitches = new Set<number>();

  const move = (index: number, closed: boolean): void => {
    if (closedSwitches.has(index) === closed) return;
    if (closed) closedSwitches.add(index);
    else closedSwitches.delete(index);
    const column = Math.floor(index / ROWS_PER_CHIP);
    const row = index % ROWS_PER_CHIP;
    if (column < settings.columns && row < settings.rows) surroundings.setCrosspoint(column, row, closed);
  };

  const pinsChanged = (signals: PinSignals): void => {
    if (signals.isHigh(reset) ?? true) {
      for (const index of closedSwitches) move(index, false);
      return;
    }
    strobes.forEach((strobe, chip) => {
      if (!signals.isHigh(strobe)) return;
      const column = chip * COLUMNS_PER_CHIP + xLine(readBus(signals, ax));
      move(column * ROWS_PER_CHIP + readBus(signals, ay), signals.isHigh(data) === true);
    });
  };

  return { stream: new StandardFirmata(context, { pinsChanged }) };
};

export default emulator;
