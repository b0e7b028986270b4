import type { MeasureSpec } from "hidbench";
import type { SoakContext } from "./campaign.js";
import { type Ledger, totalOf } from "./ledger.js";

const LEAST_VERIFIED_SHARE = 0.9;

const KEY_MEASURES = {
  "keyboard.lostKeys": { max: 0, better: "lower" },
  "keyboard.doubledKeys": { max: 0, better: "lower" },
  "soak.unverifiedKeys": {},
} as const;
const LINK_MEASURES = {
  "keyboard.linkQuality": { unit: "%", better: "higher" },
  "bridge.channelChanges": {},
} as const;

export const COUNT_MEASURES: Readonly<Record<string, MeasureSpec>> = {
  "soak.playedTime": { unit: "s" },
  "soak.powerLosses": {},
  "soak.gapTime": { unit: "s" },
  "soak.anomalies": {},
  "keyboard.keystrokes": {},
  ...KEY_MEASURES,
  ...LINK_MEASURES,
  "keyboard.batteryLevel": {},
};

function reportKeys({ bench, measure, notMeasured }: SoakContext, ledger: Ledger): void {
  const [keystrokes, unverified] = [totalOf(ledger, "keystrokes"), totalOf(ledger, "unverified")];
  measure("keyboard.keystrokes", keystrokes, { note: `of ${ledger.plannedKeystrokes} in the usage model` });
  if (!bench.bridge.usb || keystrokes === 0) {
    const reason = bench.bridge.usb ? "no key was typed" : "not wired: bridge.usb";
    for (const name of Object.keys(KEY_MEASURES)) notMeasured(name, reason);
    return;
  }
  measure("soak.unverifiedKeys", unverified);
  const note = `of ${keystrokes - unverified} checked; ${unverified} more fell where the host may have dropped reports`;
  const checkedEnough = keystrokes - unverified >= LEAST_VERIFIED_SHARE * keystrokes;
  for (const kind of ["lost", "doubled"] as const) {
    const found = totalOf(ledger, kind);
    measure(`keyboard.${kind}Keys`, found, { note, inconclusive: found === 0 && !checkedEnough });
  }
}

function reportLink({ measure, notMeasured }: SoakContext, ledger: Ledger): void {
  const [packets, corrupt] = [totalOf(ledger, "packets"), totalOf(ledger, "corruptPackets")];
  if (packets + corrupt === 0) {
    for (const name of Object.keys(LINK_MEASURES)) notMeasured(name, "the receiver gave no packet counts");
  } else {
    const note = `${packets} packets, and ${corrupt} corrupt`;
    measure("keyboard.linkQuality", (100 * packets) / (packets + corrupt), { note });
    measure("bridge.channelChanges", totalOf(ledger, "channelChanges"));
  }
  const levels = ledger.batteryLevels.filter((level) => level > 0);
  if (levels.length === 0) notMeasured("keyboard.batteryLevel", "the receiver gave no battery level");
  else measure("keyboard.batteryLevel", levels.at(-1), { note: `at the end; ${levels[0]} at the start` });
}

export function reportCounts(context: SoakContext, ledger: Ledger): void {
  const { measure, checkpoint } = context;
  measure("soak.playedTime", ledger.playedMs / 1000);
  measure("soak.powerLosses", checkpoint.gapsSeconds.length);
  measure(
    "soak.gapTime",
    checkpoint.gapsSeconds.reduce((total, seconds) => total + seconds, 0),
  );
  measure("soak.anomalies", totalOf(ledger, "anomalies"), {
    note: `samples were kept of ${ledger.captures}`,
  });
  reportKeys(context, ledger);
  reportLink(context, ledger);
}
