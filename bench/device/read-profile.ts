import * as z from "zod";
import { readYamlFile } from "../../drivers/files/yaml.js";
import { checkParameter, type Parameter } from "../../firmware-model/index.js";
import { CY4672, type Device } from "./device.js";

const durationMs = z.number().positive().max(60_000).optional();

const confirmedValue = z.strictObject({
  value: z.number().describe("In the parameter's unit"),
  tolerance: z.number().min(0).max(1).optional().describe("How far a good unit may stray, as a fraction"),
});

const profileSchema = z.strictObject({
  name: z.string().min(1).optional(),
  base: z.enum(["cy4672"]),
  timing: z
    .strictObject(Object.fromEntries(Object.keys(CY4672.timing).map((name) => [name, durationMs])))
    .default({}),
  parameters: z
    .strictObject(Object.fromEntries(CY4672.parameters.map(({ name }) => [name, confirmedValue.optional()])))
    .default({})
    .describe("Values that you have confirmed. A unit that strays from one fails."),
});

export function readProfile(path: string): Device {
  const file = readYamlFile(path, { what: "device profile" });
  const profile = file.check(profileSchema, file.data);
  const confirm = (parameter: Parameter): Parameter => {
    const confirmed = profile.parameters[parameter.name];
    if (!confirmed) return parameter;
    const { value, tolerance = parameter.tolerance } = confirmed;
    const problem = checkParameter(parameter.name, value);
    if (problem) throw file.fail(["parameters", parameter.name], problem);
    return { ...parameter, value, tolerance, provenance: "confirmed" };
  };
  return {
    ...CY4672,
    name: profile.name ?? CY4672.name,
    timing: { ...CY4672.timing, ...profile.timing },
    parameters: CY4672.parameters.map(confirm),
    profileSha256: file.sha256,
  };
}
