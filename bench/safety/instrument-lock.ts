// One owner per physical instrument, across processes. Each claimant writes a file of its own and
// then looks for others, so that nobody has to delete another's file to take over from the dead.

import { createHash, randomUUID } from "node:crypto";
import { chmodSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InstrumentError, messageOf } from "../../drivers/errors.js";
import type { Clock } from "../../drivers/time/clock.js";
import { currentOwner, ownerState, type ProcessOwner, parseOwner } from "../../results/index.js";

interface Claim extends ProcessOwner {
  readonly instrument?: string;
  readonly command?: string;
  /** A guard is about to let go, so it is waited for. */
  readonly isGuard?: boolean;
}

export interface Claimant {
  readonly instrument: string;
  readonly clock: Clock;
  readonly isGuard?: boolean;
}

// Not the user's own temporary folder: two users of one machine must see each other's claims.
const LOCK_FOLDER = join(
  process.platform === "win32" ? (process.env.ProgramData ?? tmpdir()) : "/tmp",
  "hidbench-locks",
);
const TIE_BREAKS = 3;
const GUARD_WAIT_MS = 10_000;

function writeClaim(path: string, claim: Claim): void {
  if (mkdirSync(LOCK_FOLDER, { recursive: true })) chmodSync(LOCK_FOLDER, 0o1777);
  // Renamed into place, so that a claim is never seen half written.
  const draft = join(LOCK_FOLDER, `draft-${randomUUID()}`);
  writeFileSync(draft, JSON.stringify(claim), { flag: "wx" });
  chmodSync(draft, 0o644);
  renameSync(draft, path);
}

function readLiveClaim(path: string): Claim | undefined {
  try {
    const claim = parseOwner(readFileSync(path, "utf8"));
    if (claim && ownerState(claim) !== "dead") return claim;
    rmSync(path, { force: true });
  } catch {
    // It has just been released, or it is a dead claim of another user, which is ignored all the same.
  }
  return undefined;
}

/** Gives the rival if there is one, and otherwise leaves the claim in place. */
function tryClaim(prefix: string, path: string, claim: Claim): Claim | undefined {
  writeClaim(path, claim);
  const others = readdirSync(LOCK_FOLDER)
    .filter((name) => name.startsWith(prefix))
    .map((name) => join(LOCK_FOLDER, name))
    .filter((other) => other !== path);
  const rival = others.map(readLiveClaim).find(Boolean);
  if (rival) rmSync(path, { force: true });
  return rival;
}

function busy(instrument: string, place: string, rival: Claim): InstrumentError {
  const since = new Date(rival.startedAtMs).toISOString();
  return new InstrumentError({
    code: "instrument.busy",
    instrument,
    problem: `expected ${place} to be free, but process ${rival.pid} on ${rival.host} has it as "${rival.instrument}" (${rival.command}, started ${since})`,
    advice: "Wait for that process to end, or stop it.",
  });
}

/** `place` names the physical thing: a port's real path, a host and port, a HID path. Gives the release. */
export async function lockInstrument(
  place: string,
  { instrument, clock, isGuard }: Claimant,
): Promise<() => void> {
  const prefix = createHash("sha256").update(place).digest("hex").slice(0, 24);
  const path = join(LOCK_FOLDER, `${prefix}-${randomUUID()}`);
  const command = ["hidbench", ...process.argv.slice(2, 4)].join(" ");
  const claim: Claim = { ...currentOwner(), instrument, command, isGuard };
  const startMs = clock.nowMs();
  for (let attempt = 1; ; attempt++) {
    let rival: Claim | undefined;
    try {
      rival = tryClaim(prefix, path, claim);
    } catch (cause) {
      // Safe state matters more than sole ownership.
      if (isGuard) return () => {};
      const problem = `expected to lock ${place}, but the system said "${messageOf(cause)}"`;
      const advice = `Make room on the disk, and let every user write to ${LOCK_FOLDER}.`;
      throw new InstrumentError({ code: "instrument.permission", instrument, problem, advice, cause });
    }
    if (!rival) return () => rmSync(path, { force: true });
    const worthWaiting = rival.isGuard ? clock.nowMs() - startMs < GUARD_WAIT_MS : attempt < TIE_BREAKS;
    if (!worthWaiting) throw busy(instrument, place, rival);
    // Two claimants that saw each other have both stepped back; chance decides who returns first.
    await clock.sleep(10 + 40 * Math.random());
  }
}
