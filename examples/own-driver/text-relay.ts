// A driver for a home-made relay board. Its sketch answers each line with one line:
//   ID         TEXTRELAY <version>
//   SET n 0|1  OK
//   CLEAR      OK, with every relay off

import { type Actuation, Conversation, defineDriver, lineFramer } from "hidbench";

const REPLY_MS = 500;
const SETTLE_MS = 10;

export default defineDriver({
  settings: (z) => z.strictObject({ channels: z.int().min(1).max(16).default(4) }),
  stream: { baudRate: 9600 },
  provides: ({ channels }) => ({ switch: channels }),

  async open({ name, clock, links }) {
    const line = new Conversation(name, await links.openStream(), clock, "Check its cable and its sketch.");

    const ask = (command: string, wanted: RegExp): Promise<string> =>
      line.exchange(async () => {
        // A late answer to an earlier command must not be taken for this one's.
        await line.resync(5, REPLY_MS);
        await line.send(`${command}\n`);
        const reply = await line.read(lineFramer, REPLY_MS, `a reply to ${command}`);
        if (wanted.test(reply)) return reply;
        throw line.error(
          "instrument.bad-reply",
          `expected ${wanted} for ${command}, got ${JSON.stringify(reply)}`,
        );
      });

    const identify = (): Promise<string> => ask("ID", /^TEXTRELAY /);

    const set = async (channel: number, state: 0 | 1): Promise<Actuation> => {
      const startMs = clock.nowMs();
      await ask(`SET ${channel} ${state}`, /^OK$/);
      await clock.sleep(SETTLE_MS);
      // All that is known is that the contact moved somewhere in between.
      const uncertaintyMs = (clock.nowMs() - startMs) / 2;
      return { atMs: startMs + uncertaintyMs, uncertaintyMs };
    };

    const safeState = async (): Promise<void> => void (await ask("CLEAR", /^OK$/));

    return line.closeOnFailure(async () => {
      const [model = "", firmware] = (await identify()).split(" ");
      await safeState();
      return {
        identity: { model, firmware },
        capabilities: {
          switch: ({ channel }) => ({ on: () => set(channel, 1), off: () => set(channel, 0) }),
        },
        safeState,
        check: async () => void (await identify()),
        close: () => line.close(),
      };
    });
  },
});
