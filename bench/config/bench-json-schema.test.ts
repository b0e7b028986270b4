import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { benchJsonSchema } from "./bench-json-schema.js";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const published = JSON.parse(read("docs/schemas/bench.schema.json"));
const accepts = new Ajv({ strict: false, validateFormats: false }).compile(published);

it("the published schema is up to date (npm run update:bench-schema)", async () => {
  expect(published).toEqual(JSON.parse(JSON.stringify(await benchJsonSchema())));
});

it.each(["minimal-bench", "full-bench", "own-driver/bench"])("accepts examples/%s.yaml", (name) => {
  accepts(parse(read(`examples/${name}.yaml`)));
  expect(accepts.errors).toBeNull();
});

it.each([
  ["instruments: { r: { driver: lcus-relay, port: { vendorId: '1A86' } } }\nwiring: { mouse: }", true],
  ["instruments: { r: { driver: lcus-relay, chanels: 8 } }", false],
  ["instruments: { r: { driver: lcus-relay, channels: 99 } }", false],
  ["instruments: { r: { driver: ppk2, channels: 8 } }", false],
  ["instruments: { r: { driver: ppk3 } }", false],
  ["wiring: { keyboard: { batery: r.1 } }", false],
])("on %s says %s", (text, valid) => {
  expect(accepts(parse(text))).toBe(valid);
});
