// Puts a sniffer's data packets together into transfers: USB 2.0, sections 5.5, 5.7 and 8.6.

import { type Device, inputReportBytes, word } from "./device.js";
import { REQUEST, type Traffic } from "./traffic.js";

const SETUP_BYTES = 8;
const ENDPOINTS = 16;
const LOST = "Places where the data toggle shows that the sniffer lost a packet";

interface Pipe {
  /** Of the last packet. */
  pid: number;
  payload: Uint8Array;
  /** The transfer so far. */
  parts: Uint8Array[];
  heldBytes: number;
}

/** Not a Buffer, whose `slice` would make no copy. */
export function joined(parts: readonly Uint8Array[]): Uint8Array {
  return new Uint8Array(Buffer.concat(parts));
}

/** Whether a report that has filled its packets so far is declared to be longer still. */
function continues({ description, bootInterfaces }: Device, endpoint: number, pipe: Pipe): boolean {
  const declared = description.endpoints.get(endpoint);
  if (!declared || pipe.payload.length !== declared.maxPacketBytes || pipe.heldBytes === 0) return false;
  const descriptor = description.reportDescriptors.get(declared.interfaceNumber);
  if (typeof descriptor !== "object" || bootInterfaces.has(declared.interfaceNumber)) return false;
  return pipe.heldBytes < (inputReportBytes(descriptor, pipe.parts[0]?.[0] ?? 0) ?? 0);
}

export class WireTransfers {
  /** The control request in progress at each address. */
  private readonly setups = new Map<number, Uint8Array>();
  private readonly pipes = new Map<number, Pipe>();

  constructor(
    private readonly traffic: Traffic,
    private readonly bus: number,
  ) {}

  setup(address: number, payload: Uint8Array): void {
    // A sniffer may not show a status stage, so the next request also ends the one before.
    this.endControl(0);
    this.endControl(address);
    this.pipes.delete(address * ENDPOINTS);
    if (payload.length === SETUP_BYTES) this.setups.set(address, payload.slice());
  }

  /** The status stage of a read, or the data of a write. */
  controlOut(address: number): void {
    if (this.readsAt(address)) this.endControl(address);
  }

  stall(address: number): void {
    this.setups.delete(address);
  }

  dataIn(address: number, endpoint: number, pid: number, payload: Uint8Array): void {
    if (endpoint === 0) {
      const askedBytes = this.readsAt(address);
      const pipe = askedBytes > 0 ? this.accept(address, 0, pid, payload) : undefined;
      if (askedBytes === 0 || (pipe && pipe.heldBytes >= askedBytes)) this.endControl(address);
      return;
    }
    if (!this.readsAt(address)) this.endControl(address);
    const device = this.traffic.device(this.bus, address);
    // Isochronous endpoints have no toggle, and the packets of neither they nor bulk ones are reports.
    if (device.description.endpoints.get(endpoint)?.interrupt === false) return;
    const pipe = this.accept(address, endpoint, pid, payload);
    if (!pipe || continues(device, endpoint, pipe)) return;
    const report = pipe.parts.length === 1 ? payload : joined(pipe.parts);
    pipe.parts = [];
    pipe.heldBytes = 0;
    this.traffic.report(device, endpoint, report, report.length, false);
  }

  finish(): void {
    for (const address of [...this.setups.keys()]) this.endControl(address);
  }

  /** How many bytes the request in progress asks the device for. */
  private readsAt(address: number): number {
    const setup = this.setups.get(address);
    return setup && (setup[0] ?? 0) & 0x80 ? word(setup, 6) : 0;
  }

  /** Undefined for a retry: a device that hears no ACK sends the same packet with the same toggle. */
  private accept(address: number, endpoint: number, pid: number, payload: Uint8Array): Pipe | undefined {
    const key = address * ENDPOINTS + endpoint;
    let pipe = this.pipes.get(key);
    if (!pipe) {
      pipe = { pid: 0, payload, parts: [], heldBytes: 0 };
      this.pipes.set(key, pipe);
    } else if (pipe.pid === pid) {
      const isRetry = Buffer.compare(pipe.payload, payload) === 0;
      this.traffic.count(isRetry ? "Retries, each counted once" : LOST);
      if (isRetry) return undefined;
    }
    pipe.pid = pid;
    pipe.payload = payload.slice();
    if (payload.length > 0) pipe.parts.push(pipe.payload);
    pipe.heldBytes += payload.length;
    return pipe;
  }

  private endControl(address: number): void {
    const setup = this.setups.get(address);
    if (!setup) return;
    this.setups.delete(address);
    const data = joined(this.pipes.get(address * ENDPOINTS)?.parts ?? []);
    this.traffic.control(this.bus, address, setup, data, data.length);

    // These requests put toggles back to DATA0.
    const request = word(setup, 0);
    if (request === REQUEST.clearEndpointFeature) {
      if (word(setup, 4) & 0x80) this.pipes.delete(address * ENDPOINTS + (word(setup, 4) & 0x0f));
    } else if (request === REQUEST.setAddress || request === REQUEST.setConfiguration) {
      const target = request === REQUEST.setAddress ? word(setup, 2) : address;
      for (let endpoint = 0; endpoint < ENDPOINTS; endpoint++)
        this.pipes.delete(target * ENDPOINTS + endpoint);
    }
  }
}
