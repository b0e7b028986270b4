import type { CapabilityName } from "../../../drivers/capabilities/index.js";
import type { Instrument, InstrumentIdentity } from "../../../drivers/driver.js";
import { codeOf, InstrumentError, messageOf } from "../../../drivers/errors.js";
import { withDeadline } from "../../../drivers/time/clock.js";
import { formatQuantity } from "../../../results/index.js";
import type { InstrumentConfig } from "../../config/bench-config.js";
import { calibrationProblem } from "../../config/calibration.js";
import { capabilityOf, type Role } from "../../config/roles.js";
import type { Bench } from "../../fixtures/bench.js";

interface Finding {
  readonly code: string;
  readonly problem: string;
  readonly fix: string;
}

export interface InstrumentCheck {
  readonly name: string;
  readonly driver: string;
  /** Null if it could not be connected. */
  readonly identity: InstrumentIdentity | null;
  readonly problems: readonly Finding[];
  readonly warnings: readonly string[];
}

const BAND_TOP_HZ = 2_483_500_000;
// Shipped drivers have shorter deadlines of their own; a user's may have none.
const LONGEST_CHECK_MS = 60_000;

function findingOf(error: unknown): Finding {
  if (error instanceof InstrumentError)
    return { code: error.code, problem: error.problem, fix: error.advice };
  return {
    code: codeOf(error) ?? "driver.threw",
    problem: messageOf(error),
    fix: "This is a fault of its driver.",
  };
}

function wiresOf({ config }: Bench, name: string): { role: Role; channel: number }[] {
  return config.fixtures
    .flatMap(({ wiring }) => Object.entries(wiring))
    .flatMap(([role, wire]) =>
      wire.instrument === name ? [{ role: role as Role, channel: wire.channel }] : [],
    );
}

async function examine(
  instrument: Instrument,
  wires: ReturnType<typeof wiresOf>,
  warn: (text: string) => void,
): Promise<Finding[]> {
  await instrument.check();
  const problems = wires.flatMap((terminal): Finding[] => {
    const capability: CapabilityName = capabilityOf(terminal.role);
    if (instrument.capabilities[capability]?.(terminal)) return [];
    const problem = `it offers no ${capability} for ${terminal.role}`;
    return [{ code: "instrument.unsupported", problem, fix: "Wire that fixture to another instrument." }];
  });
  const topHz = instrument.capabilities.analyzer?.({ channel: 1, role: "radio.analyzer" }).maxFrequencyHz;
  if (topHz !== undefined && topHz < BAND_TOP_HZ) {
    problems.push({
      code: "instrument.unsupported",
      problem: `it stops at ${formatQuantity(topHz, "Hz")}, below the 2.4 GHz band`,
      fix: "Use an analyser that reaches 2.5 GHz, such as a DSA832, an SSA3032X or a tinySA Ultra.",
    });
  }
  const usb = instrument.capabilities.usb?.({ channel: 1, role: "bridge.usb" });
  if (usb && !(await usb.waitUntilAttached(0)))
    warn("no receiver is powered, so access to it was not tried. Plug it in directly to check that.");
  return problems;
}

/** Connects, which brings the instrument to safe state, and switches nothing on. */
export async function checkInstrument(
  bench: Bench,
  config: InstrumentConfig,
  now: Date,
): Promise<InstrumentCheck> {
  const { name, driverName } = config;
  const wires = wiresOf(bench, name);
  const warnings = wires.length > 0 ? [] : ["nothing is wired to it, so no scenario will use it."];
  const warn = (text: string): void => void warnings.push(text.replace(`${name}: `, ""));
  const listening = bench.warnings$.subscribe(
    ({ instrument, message }) => instrument === name && warn(message),
  );
  let identity: InstrumentIdentity | null = null;
  const connectAndExamine = async (): Promise<Finding[]> => {
    const instrument = await bench.connect(config, async () => {});
    identity = instrument.identity;
    return examine(instrument, wires, warn);
  };
  const hung = (): Error => new Error(`no answer within ${LONGEST_CHECK_MS / 1000} s`);
  const problems = await withDeadline(bench.clock, LONGEST_CHECK_MS, connectAndExamine(), hung).catch(
    (error) => [findingOf(error)],
  );
  listening.unsubscribe();
  const overdue = calibrationProblem(config, now);
  if (overdue) {
    const fix = "Have it calibrated, then put the new date in `calibrationDue`.";
    problems.push({ code: "instrument.calibration", problem: overdue, fix });
  }
  return { name, driver: driverName, identity, problems, warnings };
}
