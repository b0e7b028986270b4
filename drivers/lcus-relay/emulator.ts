import type { Emulator } from "../emulation/emulator.js";
import { relayContacts } from "../emulation/relay-contacts.js";
import type { Settings } from "./settings.js";

const STALE_ANSWER_CHANCE = 0.25;
const ANSWER_DELAY_MS = [0.5, 2] as const;

/** An LCUS board. Where the settings leave the status format open, it answers in text. */
const emulator: Emulator<Settings> = (context) => {
  const { settings, time, random } = context;
  const contacts = relayContacts(context);
  const coils = new Array<boolean>(settings.channels).fill(false);
  let lastAnswer = [...coils];
  let answerIsStale = false;
  let frame: number[] = [];
  let send: ((bytes: Uint8Array) => void) | undefined;

  const answer = (): void => {
    if (!answerIsStale) lastAnswer = [...coils];
    answerIsStale = false;
    if (settings.status === "none") return;
    const parts = lastAnswer.map((on, index) =>
      settings.status === "binary"
        ? Uint8Array.of(on ? 1 : 0)
        : Buffer.from(`CH${index + 1}: ${on ? "ON " : "OFF"}\r\n`),
    );
    time.schedule(random.between(...ANSWER_DELAY_MS), () => {
      for (const part of parts) send?.(part);
    });
  };

  const obey = ([start = 0, channel = 0, operation = 0, sum]: number[]): void => {
    if (sum !== (start + channel + operation) % 256) return;
    if (channel < 1 || channel > coils.length || operation > 1) return;
    const on = operation === 1;
    if (coils[channel - 1] === on) return;
    lastAnswer = [...coils];
    answerIsStale = random.next() < STALE_ANSWER_CHANCE;
    coils[channel - 1] = on;
    contacts.set(channel, on);
  };

  const take = (byte: number): void => {
    if (byte === 0xa0) frame = [byte];
    else if (frame.length > 0) frame.push(byte);
    else if (byte === 0xff) answer();
    if (frame.length < 4) return;
    obey(frame);
    frame = [];
  };

  return {
    stream: {
      pacedByBaudRate: true,
      connect(sendToHost) {
        send = sendToHost;
      },
      receive(bytes) {
        for (const byte of bytes) take(byte);
      },
      disconnect() {
        send = undefined;
      },
    },
  };
};

export default emulator;
