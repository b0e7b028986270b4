import { describe, expect, it } from "vitest";
import * as z from "zod";
import { parseYaml } from "./yaml.js";

const schema = z.strictObject({
  port: z.union([z.string(), z.strictObject({ vendorId: z.string(), serialNumber: z.string().optional() })]),
  mode: z.enum(["source", "ampere"]).optional(),
  volts: z.number().max(5).optional(),
  inverted: z.boolean().optional(),
  pins: z.array(z.int()).optional(),
});

function checked(text) {
  const file = parseYaml(text, "b.yaml");
  return file.check(schema, file.data);
}

describe("YAML files", () => {
  it("forgives letter case, numbers for text and text for numbers", () => {
    const text =
      "PORT: { vendorid: 2341, SerialNumber: 0123 }\nMode: Ampere\nvolts: 3,3\ninverted: Yes\npins: ['2']";
    expect(checked(text)).toEqual({
      port: { vendorId: "2341", serialNumber: "0123" },
      mode: "ampere",
      volts: 3.3,
      inverted: true,
      pins: [2],
    });
  });

  it("places a fault in a part of the file", () => {
    const file = parseYaml("a: 1\nParts:\n  - port: 1e3\n  - port: x\n    volts: 9\n", "b.yaml");
    expect(file.check(schema, file.data.Parts[0], ["parts", 0])).toEqual({ port: "1e3" });
    expect(() => file.check(schema, file.data.Parts[1], ["parts", 1])).toThrow(
      "b.yaml:5: parts.1.volts must be at most 5, but is 9.",
    );
    expect(file.fail(["parts", 1, "absent"], "no.").message).toBe("b.yaml:4: no.");
  });

  const laughs = Array.from({ length: 9 }, (_, n) => `k${n + 1}: &k${n + 1} [${`*k${n},`.repeat(9)}]`);

  it.each([
    ["mode: source\nprot: x", 'b.yaml:2: unknown key "prot" in the file. Did you mean "port"?'],
    ["port:\n  vendorId: x\n  serialNumbr: y", ':3: unknown key "serialNumbr" in port. Did you mean'],
    ["port: x\nmode: sorce", ':2: mode cannot be "sorce". Did you mean "source"?'],
    ["port: [1]", 'port must be text or a set of "name: value" entries, but is a list.'],
    ["port: x\nvolts: 1,234", ':2: volts must be a number, but is "1,234".'],
    ["port: x\nvolts:", ":2: volts must be a number, but is empty."],
    ["{ port: x, volts: 0,5 }", "write a number with a decimal point"],
    ["", "port is missing."],
    ["port: x\nport: y", ':2: "port" is given twice.'],
    ["port: x\nPort: y", ':2: "port" is given twice.'],
    ["port:\n\tvendorId: x", ":2: YAML is indented with spaces"],
    ["port: &a [*a]", "inside its own anchor"],
    ["[".repeat(5000), "nested more than 32 levels"],
    [["k0: &k0 x", ...laughs].join("\n"), "its aliases expand to more than"],
  ])("refuses case %#", (text, message) => {
    expect(() => checked(text)).toThrow(message);
  });
});
