import { Argument, type Command } from "commander";
import { InputError } from "../../../drivers/errors.js";
import type { UnitName } from "../../../firmware-model/index.js";
import { examples } from "../flags.js";
import { printJson, printLines, tabulate } from "../output.js";

const loadModel = (): Promise<typeof import("../../../firmware-model/index.js")> =>
  import("../../../firmware-model/index.js");

function readMid(words: readonly string[]): Uint8Array {
  const text = words.join(" ");
  const digits = text.replace(/0x|[\s:,-]/gi, "");
  if (/^[0-9a-f]{8}$/i.test(digits)) return Buffer.from(digits, "hex");
  throw new InputError("input.usage", `A MID is four bytes in hexadecimal, such as A4015B99, not "${text}".`);
}

async function showNetworkId(words: string[], { json }: { json?: boolean }): Promise<void> {
  const network = (await loadModel()).networkIdOf(readMid(words));
  const { pnCode, baseChannel, pin, crcSeed, channels } = network;
  if (json) return printJson({ pnCode, baseChannel, pin, crcSeed, channels });
  printLines(
    tabulate([
      ["PN code", String(pnCode)],
      ["Base channel", String(baseChannel)],
      ["PIN", String(pin)],
      ["CRC seed", `0x${crcSeed.toString(16).toUpperCase().padStart(2, "0")}`],
      ["Hop order", channels.join(" ")],
    ]),
  );
}

async function showParameters({ json, profile }: { json?: boolean; profile?: string }): Promise<void> {
  const parameters =
    profile === undefined
      ? (await loadModel()).PARAMETERS
      : (await import("../../device/read-profile.js")).readProfile(profile).parameters;
  const shown = parameters.map(({ name, value, unit, provenance, tolerance, description, source }) => {
    return { name, value, unit, provenance, tolerance, description, source };
  });
  if (json) return printJson(shown);
  const rows = shown.map(({ name, value, unit, provenance, description }) => [
    name,
    `${value}`,
    unit,
    provenance,
    description,
  ]);
  printLines(tabulate([["Parameter", "Value", "Unit", "Provenance", ""], ...rows]));
}

async function showDiagram(
  unit: UnitName | undefined,
  { application }: { application?: boolean },
): Promise<void> {
  const { mermaidDiagram } = await loadModel();
  const machine = application ? "application" : "protocol";
  if (unit === "bridge" && application)
    throw new InputError("input.usage", "The bridge has no application machine.");
  if (unit) return printLines([mermaidDiagram(unit, machine)]);
  const units: UnitName[] = application ? ["keyboard", "mouse"] : ["keyboard", "mouse", "bridge"];
  printLines(
    units.flatMap((each) => [`## ${each}`, "", "```mermaid", mermaidDiagram(each, machine), "```", ""]),
  );
}

export function addModelCommand(program: Command): void {
  const model = program
    .command("model")
    .description("look into the firmware models")
    .addHelpText("after", examples("hidbench model parameters"));
  model
    .command("network-id")
    .description("the PN code, channels and CRC seed that follow from a bridge's manufacturing ID")
    .argument("<mid...>", "four bytes in hexadecimal, in on-air order")
    .option("--json", "print JSON")
    .addHelpText("after", examples("hidbench model network-id A4015B99"))
    .action(showNetworkId);
  model
    .command("parameters")
    .description("every parameter, with its unit and provenance")
    .option("--profile <file>", "with a profile's confirmed values")
    .option("--json", "print JSON")
    .addHelpText("after", examples("hidbench model parameters --json"))
    .action(showParameters);
  model
    .command("diagram")
    .description("a state machine as Mermaid; without a unit, all of them as Markdown")
    .addArgument(new Argument("[unit]").choices(["keyboard", "mouse", "bridge"]))
    .option("--application", "the application's states instead of the protocol's modes")
    .addHelpText("after", examples("hidbench model diagram keyboard"))
    .action(showDiagram);
}
