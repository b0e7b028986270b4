import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { InputError } from "../../drivers/errors.js";
import { readYamlFile } from "../../drivers/files/yaml.js";
import { didYouMean } from "../../drivers/nearest.js";
import type { Check, Requirement, Rules } from "./rules.js";
import { RULES_FILE, type WrittenRequirement } from "./rules-schema.js";

const SHIPPED = ["fcc-15.247", "fcc-15.249", "ised-rss-247", "etsi-en-300-328"];

type Key = keyof WrittenRequirement;
const COMMON_KEYS: readonly Key[] = ["name", "title", "clause", "confirmed", "test", "note"];
const BANDWIDTH_KEYS: readonly Key[] = ["rbw", "min", "inBand"];
const LEVEL_KEYS: readonly Key[] = ["rbw", "max", "averageMax", "freeAntennaGain"];
const KEYS_OF_TEST: Readonly<Record<Requirement["test"], readonly Key[]>> = {
  "bandwidth-6dB": BANDWIDTH_KEYS,
  "bandwidth-20dB": BANDWIDTH_KEYS,
  "bandwidth-99": BANDWIDTH_KEYS,
  power: LEVEL_KEYS,
  density: LEVEL_KEYS,
  emissions: [...LEVEL_KEYS, "ranges", "harmonic", "restrictedOnly", "markerDelta"],
  elsewhere: [],
};

function pathOf(nameOrPath: string): string {
  const name = nameOrPath.toLowerCase();
  if (SHIPPED.includes(name)) return fileURLToPath(new URL(`./assets/rules-${name}.yaml`, import.meta.url));
  if (existsSync(nameOrPath) || /[/\\]|\.(ya?ml|json)$/.test(name)) return nameOrPath;
  const problem = `"${nameOrPath}" is neither a rules file nor a shipped set of rules.`;
  throw new InputError("input.usage", `${problem} ${didYouMean(nameOrPath, SHIPPED)}`);
}

/** A limit that its test would ignore, or a test with no limit, would pass anything. */
function flawOf(written: WrittenRequirement, hasRestrictedBands: boolean): string | undefined {
  const { test, max, averageMax, rbw, ranges, harmonic } = written;
  const allowed = [...COMMON_KEYS, ...KEYS_OF_TEST[test]];
  const stray = (Object.keys(written) as Key[]).find((key) => !allowed.includes(key));
  if (stray) return `"${stray}" means nothing for the test ${test}`;
  if (!allowed.includes("max")) return undefined;
  const unit = (max ?? averageMax)?.unit;
  if (!unit) return `the test ${test} needs "max" or "averageMax"`;
  if (averageMax && averageMax.unit !== unit) return '"max" and "averageMax" must be the same kind of level';
  if (test !== "power" && rbw === undefined) return `the test ${test} needs "rbw"`;
  if (test !== "emissions") return unit === "dBc" ? "only emissions can be limited in dBc" : undefined;
  if (unit === "dBc" && (max ?? averageMax ?? { value: 0 }).value > 0)
    return "a limit below the carrier is negative";
  if (unit === "dBc" && written.markerDelta) return '"markerDelta" is for absolute limits';
  if (!ranges === !harmonic) return 'the test emissions needs either "ranges" or "harmonic"';
  return written.restrictedOnly && !hasRestrictedBands ? 'the file lists no "restrictedBands"' : undefined;
}

function checksOf(written: WrittenRequirement, antennaGainDbi: number): Check[] {
  const { name, test, min, max, averageMax, freeAntennaGain = antennaGainDbi } = written;
  if (test.startsWith("bandwidth")) {
    const clearance: Check = { name: `${name}.edgeClearance`, aspect: "edgeClearance", unit: "Hz", min: 0 };
    return [{ name, aspect: "width", unit: "Hz", min }, ...(written.inBand ? [clearance] : [])];
  }
  const excessGainDb = Math.max(0, antennaGainDbi - freeAntennaGain);
  return (
    [
      ["peak", max],
      ["average", averageMax],
    ] as const
  ).flatMap(([aspect, limit]) =>
    limit
      ? {
          name: averageMax ? `${name}.${aspect}` : name,
          aspect,
          unit: limit.unit,
          max: limit.value - excessGainDb,
        }
      : [],
  );
}

/** `antennaGainDbi` is the unit's, which lowers some limits. */
export function readRules(nameOrPath: string, antennaGainDbi: number): Rules {
  const file = readYamlFile(pathOf(nameOrPath), { what: "rules file" });
  const written = file.check(RULES_FILE, file.data);
  const requirements = written.requirements.map((requirement, index, all): Requirement => {
    const { name, title = name, clause, confirmed, test, rbw, ranges = [], harmonic, note } = requirement;
    const isRepeated = all.findIndex((other) => other.name === name) < index;
    const flaw = isRepeated ? "an earlier one has this name" : flawOf(requirement, !!written.restrictedBands);
    if (flaw) throw file.fail(["requirements", index], `requirement "${name}": ${flaw}.`);
    const checks = checksOf(requirement, antennaGainDbi);
    const { restrictedOnly = false, markerDelta = false } = requirement;
    return {
      name,
      title,
      clause,
      confirmed,
      test,
      rbwHz: rbw,
      checks,
      ranges,
      harmonic,
      restrictedOnly,
      markerDelta,
      note,
    };
  });
  if (!requirements.some(({ clause }) => clause)) {
    throw file.fail(["requirements"], 'no requirement has a "clause", so there is nothing to meet.');
  }
  return {
    name: written.name,
    edition: written.edition,
    sha256: file.sha256,
    band: written.band,
    restrictedBands: written.restrictedBands ?? [],
    leastAntennaGainDbi: written.leastAntennaGain,
    groundReflectionDb: written.groundReflection ?? 0,
    requirements,
  };
}
