import { describe, expect, it } from "vitest";
import { bytesOf, tappedRig } from "../firmata/tap.test-support.js";
import driver from "./driver.js";
import emulator from "./emulator.js";

async function connect(settings = {}, seed = 1) {
  const moves = [];
  const setCrosspoint = (column, row, closed) =>
    moves.push({ column, row, closed, atMs: bench.clock.nowMs() });
  const bench = tappedRig(driver, emulator, { settings, seed, surroundings: { setCrosspoint } });
  const instrument = await bench.open();
  bench.writes.length = 0;
  const matrix = instrument.capabilities.matrix({ channel: 1, role: "keyboard.matrix" });
  return { ...bench, instrument, matrix, moves };
}

describe("firmata-crosspoint", () => {
  it.each([
    ["uno", 6, 3, true, "90 60 01 91 02 00 91 06 00 91 02 00"],
    ["uno", 12, 0, true, "90 18 00 91 02 00 91 06 00 91 02 00"],
    ["uno", 17, 7, false, "90 44 01 91 01 00 91 09 00 91 01 00"],
    ["mega", 6, 3, true, "93 38 01 94 01 00 94 00 00"],
    ["mega", 12, 0, true, "93 06 01 94 01 00 94 00 00"],
    ["mega", 17, 7, false, "93 71 00 94 02 00 94 00 00"],
  ])("%s: sets column %i, row %i to %s in one write", async (board, column, row, closed, expected) => {
    const { matrix, writes } = await connect({ board });
    await matrix.set(column, row, closed);
    expect(writes).toEqual([expected]);
  });

  it.each([
    ["uno", "91 10 00 91 00 00"],
    ["mega", "94 04 00 94 00 00"],
  ])("%s: opens everything with one RESET pulse", async (board, expected) => {
    const { matrix, writes, moves, instrument } = await connect({ board });
    await matrix.set(17, 7, true);
    await matrix.releaseAll();
    expect(writes[1]).toBe(expected);
    expect(moves.map(({ closed }) => closed)).toEqual([true, false]);
    await instrument.check();
  });

  it.each(["uno", "mega"])("%s: moves each of 256 crosspoints, and no other, when it says", async (board) => {
    const { matrix, moves, clock } = await connect({ board, columns: 32 });
    for (let index = 0; index < 512; index++) {
      const wanted = { column: index >> 4, row: (index >> 1) & 7, closed: index % 2 === 0 };
      const { atMs, uncertaintyMs } = await matrix.set(wanted.column, wanted.row, wanted.closed);
      expect(moves).toMatchObject([wanted]);
      expect(Math.abs(moves.pop().atMs - atMs)).toBeLessThanOrEqual(uncertaintyMs);
      expect(uncertaintyMs).toBeLessThan(1.05);
      expect(clock.nowMs()).toBeGreaterThan(atMs);
    }
  });

  it("counts the bytes still on the wire when keys change together", async () => {
    const { matrix, moves } = await connect();
    const chord = await Promise.all(Array.from({ length: 10 }, (_, column) => matrix.set(column, 2, true)));
    // Nine earlier changes of 12 bytes, at 173.6 µs a byte.
    expect(chord[9].atMs - chord[0].atMs).toBeCloseTo(18.75, 2);
    for (const [index, { atMs, uncertaintyMs }] of chord.entries()) {
      expect(Math.abs(moves[index].atMs - atMs)).toBeLessThanOrEqual(uncertaintyMs);
    }
  });

  it("opens a key in safe state that it never closed itself, and stays usable", async () => {
    const { instrument, emulated, matrix, moves } = await connect();
    emulated.stream.receive(bytesOf("90 60 01 91 02 00 91 06 00 91 02 00 90 00 00"));
    await instrument.safeState();
    expect(moves).toMatchObject([
      { column: 6, row: 3, closed: true },
      { column: 6, row: 3, closed: false },
    ]);
    await matrix.set(0, 0, true);
    expect(moves).toHaveLength(3);
  });

  it.each([
    [18, 0],
    [0, 8],
    [-1, 0],
    [0.5, 0],
  ])("refuses column %d, row %d", async (column, row) => {
    const { matrix, writes } = await connect();
    await expect(matrix.set(column, row, true)).rejects.toThrow("expected column 0 to 17 and row 0 to 7");
    expect(writes).toEqual([]);
  });

  it("gives the same times for the same seed", async () => {
    const pressedAtMs = async (seed) => {
      const { matrix, moves } = await connect({}, seed);
      await matrix.set(1, 1, true);
      return moves[0].atMs;
    };
    expect(await pressedAtMs(4)).toBe(await pressedAtMs(4));
    expect(await pressedAtMs(4)).not.toBe(await pressedAtMs(5));
  });
});
