import * as z from "zod";

/** An analyser's only setting. The first of `models` is the default. */
export function modelSetting<const Model extends string>(
  ...models: [Model, ...Model[]]
): z.ZodType<{ readonly model: Model }> {
  const model = z.enum(models).default(models[0]);
  return z.strictObject({
    model: model.describe("What a virtual bench emulates. A real analyser says what it is"),
  });
}
