import { readFileSync, readlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { hostname } from "node:os";
import { systemCode } from "./errors.js";

/** Enough to tell a process from a later one that was given the same id. Plain JSON, to be kept in a file. */
export interface ProcessOwner {
  readonly host: string;
  readonly pid: number;
  /** Unix time. */
  readonly startedAtMs: number;
  readonly linux?: { readonly bootId: string; readonly pidNamespace: string; readonly startTicks: string };
}

/** `unknown`: it is on another host or in another container, so it must be taken as alive. */
export type OwnerState = "alive" | "dead" | "unknown";

/** `ps` gives start times in whole seconds. */
const START_TIME_SLACK_MS = 2000;

let self: ProcessOwner | undefined;

export function currentOwner(): ProcessOwner {
  self ??= {
    host: hostname(),
    pid: process.pid,
    startedAtMs: Math.round(Date.now() - process.uptime() * 1000),
    linux: linuxIdentity(),
  };
  return self;
}

/** Undefined unless the text is an owner's JSON; other keys may stand beside the owner's own. */
export function parseOwner(text: string): ProcessOwner | undefined {
  try {
    const owner = JSON.parse(text) as ProcessOwner;
    return typeof owner.host === "string" && Number.isInteger(owner.pid) && owner.pid > 0 ? owner : undefined;
  } catch {
    return undefined;
  }
}

export function ownerState(owner: ProcessOwner): OwnerState {
  const here = currentOwner();
  if (owner.host !== here.host) return "unknown";
  if (owner.linux && here.linux) {
    if (owner.linux.bootId !== here.linux.bootId) return "dead";
    if (owner.linux.pidNamespace !== here.linux.pidNamespace) return "unknown";
    const status = linuxStatus(owner.pid);
    if (status) return status.exited || status.startTicks !== owner.linux.startTicks ? "dead" : "alive";
  }
  if (!pidExists(owner.pid)) return "dead";
  const startedAtMs = owner.pid === here.pid ? here.startedAtMs : startTimeOf(owner.pid);
  return startedAtMs > owner.startedAtMs + START_TIME_SLACK_MS ? "dead" : "alive";
}

function pidExists(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

function linuxIdentity(): ProcessOwner["linux"] {
  const status = linuxStatus(process.pid);
  if (!status) return undefined;
  try {
    return {
      bootId: readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim(),
      pidNamespace: readlinkSync("/proc/self/ns/pid"),
      startTicks: status.startTicks,
    };
  } catch {
    return undefined;
  }
}

/** Fields 3 and 22 of proc_pid_stat(5). The name before them may hold spaces and brackets. */
function linuxStatus(pid: number): { exited: boolean; startTicks: string } | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return { exited: fields[0] === "Z" || fields[0] === "X", startTicks: fields[19] ?? "" };
  } catch {
    return undefined;
  }
}

/** NaN where the system will not say. */
function startTimeOf(pid: number): number {
  // Loaded here because few runs get this far, and every run would pay for the import.
  const { spawnSync }: typeof import("node:child_process") = createRequire(import.meta.url)(
    "node:child_process",
  );
  const options = { encoding: "utf8", timeout: 5000, env: { ...process.env, LC_ALL: "C" } } as const;
  const windowsQuery = `(Get-Process -Id ${pid}).StartTime.ToString("o")`;
  const { stdout } =
    process.platform === "win32"
      ? spawnSync("powershell", ["-NoProfile", "-Command", windowsQuery], options)
      : spawnSync("ps", ["-o", "lstart=", "-p", String(pid)], options);
  return Date.parse(stdout?.trim() ?? "");
}
