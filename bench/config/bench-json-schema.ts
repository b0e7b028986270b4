import * as z from "zod";
import { CATALOG } from "../../drivers/catalog.js";
import { benchFileSchema, instrumentSchema } from "./bench-file-schema.js";

type JsonSchema = z.core.JSONSchema.JSONSchema;

function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, {
    io: "input",
    target: "draft-7",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }) {
      // A JSON Schema pattern has no flags, so one that ignores case is spelt out for hexadecimal digits.
      if (jsonSchema.pattern) jsonSchema.pattern = jsonSchema.pattern.replaceAll("[0-9a-f]", "[0-9a-fA-F]");
      // YAML reads a heading with nothing under it as null.
      if (zodSchema instanceof z.ZodObject && !jsonSchema.required)
        Object.assign(jsonSchema, { type: ["object", "null"] });
    },
  });
  return rest;
}

/** For editors: the bench file with every shipped driver's settings. */
export async function benchJsonSchema(): Promise<JsonSchema> {
  const names = Object.keys(CATALOG).sort();
  const common = jsonSchemaOf(instrumentSchema).properties ?? {};
  const anyCommon = Object.fromEntries(Object.keys(common).map((key) => [key, true]));
  const byDriver = names.map(async (name) => {
    const own = jsonSchemaOf((await CATALOG[name]?.driver())?.default.settings ?? z.never());
    return {
      if: { type: "object", properties: { driver: { const: name } } },
      // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
      then: { ...own, type: "object", properties: { ...anyCommon, ...own.properties } },
    };
  });
  const driver = {
    description: instrumentSchema.shape.driver.description,
    anyOf: [{ enum: names }, { type: "string", pattern: "\\.m?[jt]s$" }],
  };
  const instrument = {
    type: "object",
    required: ["driver"],
    properties: { ...common, driver },
    allOf: await Promise.all(byDriver),
  };
  const file = jsonSchemaOf(benchFileSchema);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "hidbench bench file",
    ...file,
    properties: { ...file.properties, instruments: { type: "object", additionalProperties: instrument } },
  } as JsonSchema;
}
