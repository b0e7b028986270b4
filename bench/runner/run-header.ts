import { hostname, userInfo } from "node:os";
import packageJson from "../../package.json" with { type: "json" };
import { RECORD_FORMAT, type RunHeader } from "../../results/index.js";
import type { BenchConfig } from "../config/bench-config.js";
import type { Plan } from "./plan.js";

export const SOFTWARE: RunHeader["software"] = { name: packageJson.name, version: packageJson.version };

export interface RunIdentity {
  readonly serial: string;
  readonly strict?: boolean;
  /** The host's name if left out. */
  readonly station?: string;
  /** The login name if left out. */
  readonly operatorName?: string;
  /** How a virtual unit was made. */
  readonly virtualUnit?: Pick<RunHeader["bench"], "seed" | "faults" | "altered">;
}

export function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user ID that has no name.
    return "unknown";
  }
}

export function runHeader(
  id: string,
  startedAt: Date,
  config: BenchConfig,
  plan: Plan,
  identity: RunIdentity,
): RunHeader {
  return {
    format: RECORD_FORMAT,
    id,
    scenario: plan.scenario.name,
    scenarioSha256: plan.sha256,
    notice: plan.scenario.notice,
    options: plan.options,
    strict: identity.strict ?? false,
    startedAt: startedAt.toISOString(),
    station: identity.station ?? hostname(),
    operator: identity.operatorName ?? loginName(),
    software: SOFTWARE,
    unit: { serial: identity.serial, device: config.device.name },
    bench: {
      virtual: config.virtual,
      name: config.name,
      fixture: plan.fixture.name,
      fileSha256: config.file?.sha256,
      limitsSha256: plan.limits?.sha256,
      profileSha256: config.device.profileSha256,
      ...identity.virtualUnit,
    },
  };
}
