// Both ends of the manufacturing test's radio protocol (CY4672 guide, pp. 101-103).

import type { ParameterValues } from "../parameters/parameters.js";
import { CHANNEL_COUNT } from "../protocol/network-id.js";
import { sameBytes } from "../protocol/packets.js";
import type { Scheduler } from "../scheduler.js";
import type { MtkLink, MtkRadioTerminals } from "../terminals.js";
import { type Activity, Task } from "../timing.js";
import type { RadioMedium, Reception } from "./medium.js";
import { Transceiver } from "./transceiver.js";

/** The real codes are not published, so these hold between models only. */
const Command = { channel: 0x61, configuration: 0x62, carrier: 0x66, random: 0xa3 } as const;
const STARTING_LINK: MtkLink = { channel: 0, pnCode: 0, paStep: 7 };
const ECHO_CAPACITY = 15;
const ECHO_WAIT_MS = 10;
const COMMAND_TRIES = 3;

function useLink(radio: Transceiver, link: MtkLink): void {
  radio.tune(link.channel, link.pnCode, 0);
  radio.paStep = link.paStep;
  radio.rate = "8dr";
}

/** Carries out a channel or configuration command, as unit and tester both do. */
function retune(radio: Transceiver, type: number, argument: number): void {
  if (type === Command.channel && argument < CHANNEL_COUNT) radio.channel = argument;
  if (type === Command.configuration) {
    radio.pnCode = argument >> 5;
    radio.paStep = argument & 7;
  }
}

/** A unit's test mode: it echoes each packet with a count of bad bits, and only then obeys it. */
export function startTestMode(radio: Transceiver, task: Task, hasTxModes: boolean): void {
  const listen = (): void => radio.listen("raw", (reception) => task.start(answer(reception)));

  function* answer({ bytes, bitErrors }: Reception): Activity {
    yield* radio.transmit(Uint8Array.of(...bytes.slice(0, ECHO_CAPACITY), Math.min(255, bitErrors)));
    const [type = 0, argument = 0] = bytes;
    if (bytes.length === 2 && bitErrors === 0) {
      retune(radio, type, argument);
      if (hasTxModes && (type === Command.carrier || type === Command.random)) {
        radio.transmitContinuously(type === Command.carrier ? "carrier" : "dsss");
        if (argument === 0) return;
        yield argument * 1000;
      }
    }
    listen();
  }

  useLink(radio, STARTING_LINK);
  listen();
}

function differingBits(sent: Uint8Array, echo: Uint8Array): number {
  let bits = 0;
  sent.forEach((byte, index) => {
    for (let rest = byte ^ (echo[index] ?? 0); rest !== 0; rest &= rest - 1) bits++;
  });
  return bits;
}

type Plan = Parameters<MtkRadioTerminals["standardTest"]>[0];
type BitErrors = { transmitErrors: number; receiveErrors: number };

class MtkRadio implements MtkRadioTerminals {
  private liveLink = STARTING_LINK;

  constructor(
    private readonly radio: Transceiver,
    private readonly task: Task,
  ) {
    useLink(radio, STARTING_LINK);
  }

  standardTest(plan: Plan, done: (perChannel: BitErrors[]) => void): void {
    this.task.start(this.finishing(this.measure(plan), done));
  }

  setLink(link: MtkLink, done: () => void): void {
    this.liveLink = link;
    this.task.start(this.finishing(this.moveTo(link), done));
  }

  transmit(signal: "carrier" | "random", seconds: number, done: () => void): void {
    this.task.start(this.finishing(this.startSignal(Command[signal], seconds), done));
  }

  private *finishing<Result>(activity: Activity<Result>, done: (result: Result) => void): Activity {
    const result = yield* activity;
    this.radio.sleep();
    done(result);
  }

  private *startSignal(type: number, seconds: number): Activity {
    yield* this.moveTo(this.liveLink);
    yield* this.command(type, seconds);
  }

  private *measure(plan: Plan): Activity<BitErrors[]> {
    const perChannel: BitErrors[] = [];
    yield* this.configure(plan);
    for (const channel of plan.channels) {
      yield* this.command(Command.channel, channel);
      perChannel.push(yield* this.countErrors(plan));
    }
    yield* this.moveTo(STARTING_LINK);
    return perChannel;
  }

  private *countErrors({ payload, packets }: Plan): Activity<BitErrors> {
    const errors = { transmitErrors: 0, receiveErrors: 0 };
    const payloadBits = 8 * payload.length;
    for (let sent = 0; sent < packets; sent++) {
      const echo = yield* this.exchange(payload);
      const atUnit = Math.min(payloadBits, echo?.at(-1) ?? payloadBits);
      errors.transmitErrors += atUnit;
      errors.receiveErrors += echo ? Math.max(0, differingBits(payload, echo) - atUnit) : payloadBits;
    }
    return errors;
  }

  private *moveTo(link: MtkLink): Activity {
    yield* this.configure(link);
    yield* this.command(Command.channel, link.channel);
  }

  private *configure({ pnCode, paStep }: Omit<MtkLink, "channel">): Activity {
    const argument = (pnCode << 5) | paStep;
    if (yield* this.command(Command.configuration, argument)) return;
    // A unit that was reset, or a fresh one, waits on the starting link.
    useLink(this.radio, STARTING_LINK);
    yield* this.command(Command.configuration, argument);
  }

  /** Whether a unit echoed it. The tester follows the command either way: only the echo may have been lost. */
  private *command(type: number, argument: number): Activity<boolean> {
    let echoed = false;
    for (let tries = 0; tries < COMMAND_TRIES && !echoed; tries++) {
      const echo = yield* this.exchange(Uint8Array.of(type, argument));
      echoed = echo !== undefined && sameBytes(echo, Uint8Array.of(type, argument, 0));
    }
    retune(this.radio, type, argument);
    return echoed;
  }

  private *exchange(bytes: Uint8Array): Activity<Uint8Array | undefined> {
    yield* this.radio.transmit(bytes);
    const isEcho = (echo: Uint8Array): boolean => echo.length === Math.min(bytes.length, ECHO_CAPACITY) + 1;
    return (yield* this.radio.waitFor(this.task, ECHO_WAIT_MS, "raw", isEcho))?.bytes;
  }
}

export function createMtkRadio(options: {
  readonly scheduler: Scheduler;
  readonly medium: RadioMedium;
  readonly values: ParameterValues;
  readonly fixtureIndex?: number;
}): MtkRadioTerminals {
  const fixtureIndex = options.fixtureIndex ?? 0;
  const radio = new Transceiver({ ...options, fixtureIndex, name: "tester", defects: {} });
  return new MtkRadio(radio, new Task(options.scheduler));
}
