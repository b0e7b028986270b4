import { defineDriver } from "../driver.js";
import { Conversation } from "../transports/conversation.js";
import { LcusBoard } from "./board.js";
import { BAUD_RATE } from "./protocol.js";
import { settingsSchema } from "./settings.js";

const ADVICE =
  "Check the USB cable, that this port is the relay board, and the `channels` and `status` settings.";

export default defineDriver({
  settings: settingsSchema,
  stream: { baudRate: BAUD_RATE },
  // The CH340 serial chip, which many Arduino clones use too.
  usb: [{ vendorId: 0x1a86, productId: 0x7523, shared: true }],
  provides: ({ channels }) => ({ switch: channels }),

  async open(context) {
    const { name, clock, links, settings } = context;
    const conversation = new Conversation(name, await links.openStream(), clock, ADVICE);
    const board = new LcusBoard(context, conversation);
    await conversation.closeOnFailure(() => board.connect());
    return {
      identity: { model: `LCUS-${settings.channels}` },
      capabilities: {
        switch: ({ channel }) => ({
          on: () => board.set(channel, true),
          off: () => board.set(channel, false),
        }),
      },
      safeState: () => board.safeState(),
      check: () => board.check(),
      close: () => conversation.close(),
    };
  },
});
