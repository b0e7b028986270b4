import { expect, it } from "vitest";
import { didYouMean } from "./nearest.js";

const names = ["battery", "bind", "testPins", "vendorId"];

it.each([
  ["batery", 'Did you mean "battery"?'],
  ["TESTPIN", 'Did you mean "testPins"?'],
  ["bnid", 'Did you mean "bind"?'],
  ["pins", 'Did you mean "testPins"?'],
  ["vend", 'Did you mean "vendorId"?'],
  ["zzz", "Choose from: battery, bind, testPins, vendorId."],
])("answers %s", (word, sentence) => {
  expect(didYouMean(word, names)).toBe(sentence);
});
