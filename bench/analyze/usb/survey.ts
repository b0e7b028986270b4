import { type Endpoint, inputReportBytes } from "../../../drivers/files/usb/device.js";
import type { ReportDescriptor } from "../../../drivers/hid/report-descriptor.js";
import { BootFit } from "./boot-fit.js";
import { Intervals } from "./intervals.js";

/** The status that ends every mass-storage command: 13 bytes that begin "USBS". */
const STORAGE_STATUS = { bytes: 13, signature: "85,83,66,83" } as const;

export type Protocol = "report" | "boot";

export function protocolOf({ device, number }: Endpoint): Protocol {
  if (device.bootInterfaces.size === 0) return "report";
  const interfaceNumber = device.description.endpoints.get(number)?.interfaceNumber ?? -1;
  return device.bootInterfaces.has(interfaceNumber) ? "boot" : "report";
}

interface Shape {
  count: number;
  shortest: number;
  longest: number;
}

/** What an endpoint's reports look like in one protocol. */
class ReportShapes {
  reports = 0;
  readonly bootFit = new BootFit();
  /** The first byte may be a report ID. */
  readonly byFirstByte = new Map<number, Shape>();

  add(bytes: Uint8Array, sentBytes: number): void {
    this.reports++;
    this.bootFit.add(bytes, sentBytes);
    const firstByte = bytes[0];
    if (firstByte === undefined) return;
    const shape = this.byFirstByte.get(firstByte);
    if (shape) {
      shape.count++;
      shape.shortest = Math.min(shape.shortest, sentBytes);
      shape.longest = Math.max(shape.longest, sentBytes);
    } else {
      this.byFirstByte.set(firstByte, { count: 1, shortest: sentBytes, longest: sentBytes });
    }
  }

  /** Whether the descriptor declares every report that was seen, at its exact length. */
  fits(descriptor: ReportDescriptor): boolean {
    for (const [firstByte, { shortest, longest }] of this.byFirstByte) {
      if (shortest !== longest || inputReportBytes(descriptor, firstByte) !== longest) return false;
    }
    return this.byFirstByte.size > 0;
  }
}

/** What a first reading shows of one endpoint: enough to choose how to decode it. */
export class Survey {
  reports = 0;
  cutReports = 0;
  longestBytes = 0;
  isStorage = false;
  readonly intervals = new Intervals();
  readonly byProtocol = { report: new ReportShapes(), boot: new ReportShapes() };

  constructor(readonly endpoint: Endpoint) {}

  add(atSeconds: number, bytes: Uint8Array, sentBytes: number): void {
    this.reports++;
    this.intervals.add(atSeconds);
    this.byProtocol[protocolOf(this.endpoint)].add(bytes, sentBytes);
    if (bytes.length < sentBytes) this.cutReports++;
    if (sentBytes > this.longestBytes) this.longestBytes = sentBytes;
    if (sentBytes === STORAGE_STATUS.bytes && !this.endpoint.knownInterrupt)
      this.isStorage ||= bytes.subarray(0, 4).join() === STORAGE_STATUS.signature;
  }
}
