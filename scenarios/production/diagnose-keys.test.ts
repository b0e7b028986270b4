import { expect, it } from "vitest";
import { diagnoseKeys } from "./diagnose-keys.js";

const KEYS = Object.fromEntries(
  ["A", "B", "C"].map((name, row) => [name, { name, column: 0, row, usagePage: 7, usage: 4 + row }]),
);

/** One word for each of A, B and C: capitals go down, small letters come up. */
const diagnose = (...seen) =>
  diagnoseKeys(
    Object.values(KEYS).map((key, index) => ({
      key,
      pressed: [...seen[index].replace(/[a-z]/g, "")].map((name) => KEYS[name]),
      released: [...seen[index].replace(/[A-Z]/g, "")].map((name) => KEYS[name.toUpperCase()]),
    })),
  ).map(({ key, kind, detail }) => `${key.name} ${kind}: ${detail}`);

it.each([
  [["Aa", "Bb", "Cc"], []],
  [["Aa", "", "Cc"], ["B dead: gives nothing"]],
  [
    ["Bb", "Aa", "Cc"],
    ["A swapped: gives B", "B swapped: gives A"],
  ],
  [
    ["ABab", "ABab", "Cc"],
    ["A shorted: also gives B", "B shorted: also gives A"],
  ],
  [["AaAa", "Bb", "Cc"], ["A repeated: came more than once"]],
  [["Aa", "ABab", "Cc"], ["A repeated: came more than once"]],
  [["Aa", "Bb", "C"], ["C stuck: was not released"]],
])("reads %j as %j", (seen, faults) => {
  expect(diagnose(...seen)).toEqual(faults);
});
