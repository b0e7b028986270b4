// johnny-five and firmata-io: how they are loaded, and the parts of them that have no published types.

import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import type * as five from "johnny-five";

export const PIN_MODE = { output: 0x01, pwm: 0x03, servo: 0x04, pullUp: 0x0b } as const;

export interface FirmataPin {
  readonly supportedModes: readonly number[];
  /** What was last written. */
  readonly value: number;
  /** With `state`, what the board last reported. */
  readonly mode?: number;
  readonly state?: number;
}

export interface FirmataIo extends EventEmitter {
  readonly pins: readonly FirmataPin[];
  readonly firmware: { readonly name: string; readonly version: { major: number; minor: number } };
  /** The message being received. */
  readonly buffer: number[];
  readonly reportVersionTimeoutId: NodeJS.Timeout;
  reportVersion(answered: () => void): void;
  queryFirmware(answered: () => void): void;
  queryPinState(pin: number, answered: () => void): void;
  pinMode(pin: number, mode: number): void;
  servoWrite(pin: number, pulseUs: number): void;
  /** Changes a pin in the cached port, sends nothing, and gives the port's number. */
  updateDigitalPort(pin: number, level: number): number;
  writeDigitalPort(port: number): void;
}

export interface FirmataTransport extends EventEmitter {
  write(bytes: Uint8Array, taken: () => void): void;
}

interface Components {
  relay: five.Relay;
  motor: five.Motor;
  servo: five.Servo;
}

interface BoardClass {
  new (options: object): five.Board;
  readonly cache: five.Board[];
  readonly Pins: { readonly normalize: { clear(): void } };
}

// Both are CommonJS. Loading them synchronously lets no virtual time pass, and taking johnny-five
// file by file halves its cost. Neither loads a serialport of its own when used this way.
const load = createRequire(import.meta.url);
const boardClass = (): BoardClass => load("johnny-five/lib/board");

export function createIo(transport: FirmataTransport): FirmataIo {
  const { Firmata } = load("firmata-io") as { Firmata: new (transport: FirmataTransport) => FirmataIo };
  const io = new Firmata(transport);
  // This timer runs on wall time and would keep the process alive. The handshake does its job.
  clearTimeout(io.reportVersionTimeoutId);
  return io;
}

/** `io` must be ready: johnny-five then starts and stops its own timeout within one tick. */
export async function createBoard(io: FirmataIo, onError: (error: unknown) => void): Promise<five.Board> {
  // With `sigint` on, johnny-five ends the process on Ctrl-C before the bench reaches safe state.
  const board = new (boardClass())({ io, repl: false, debug: false, sigint: false });
  board.on("error", onError);
  await new Promise<void>((resolve) => board.on("ready", resolve));
  return board;
}

export function createComponent<Kind extends keyof Components>(
  kind: Kind,
  board: five.Board,
  options: object,
): Components[Kind] {
  // Each module keeps its instances in a private table for ever, and through them their boards.
  // A copy of the module that nothing else refers to is collected with its one instance.
  const loadCopy = createRequire(import.meta.url);
  const path = loadCopy.resolve(`johnny-five/lib/${kind}`);
  const Component = loadCopy(path) as new (options: object) => Components[Kind];
  delete loadCopy.cache[path];
  // Without `board`, a component attaches itself to the first board of the process.
  return new Component({ ...options, board });
}

/** johnny-five has no close, and keeps every board in module-level tables. */
export function forgetBoard(board: five.Board): void {
  const { cache, Pins } = boardClass();
  const index = cache.indexOf(board);
  if (index >= 0) cache.splice(index, 1);
  Pins.normalize.clear();
}
