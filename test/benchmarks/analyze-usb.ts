import { join } from "node:path";
import { writeLargeUsbCapture } from "../support/large-usb-capture.js";
import { compare, hidbenchCommand, type Row, round, scratch, timeAndMemory } from "./measure.js";

export function analyzeUsbRows(): Row[] {
  const path = join(scratch, "usb.pcapng");
  const { reports } = writeLargeUsbCapture(path, { packets: 1_000_000 });
  const { own, tshark } = compare(3, {
    own: hidbenchCommand("analyze", "usb", path, "--json"),
    tshark: ["tshark", "-r", path, "-T", "fields", "-e", "usb.capdata"],
  });
  if (JSON.parse(own.stdout).reports !== reports) throw new Error("hidbench miscounted the reports");
  return [
    {
      work: "`analyze usb`, 1,000,000 packets",
      measured: `${timeAndMemory(own)}: ${round(tshark.seconds / own.seconds, 2)} times faster`,
      baseline: `tshark: ${timeAndMemory(tshark)}`,
      target: "10 times faster",
      met: 10 * own.seconds <= tshark.seconds,
    },
  ];
}
