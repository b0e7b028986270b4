import { defineDriver } from "../driver.js";
import { Conversation } from "../transports/conversation.js";
import { BAUD_RATE } from "./protocol.js";
import { settingsSchema } from "./settings.js";
import { MtkTester } from "./tester.js";

const ADVICE =
  "Check the tester's power and serial cable (9600 baud, 8N1). It hears nothing until a timed transmission is over.";

export default defineDriver({
  settings: settingsSchema,
  stream: { baudRate: BAUD_RATE },
  provides: () => ({ tester: 1 }),

  async open(context) {
    const conversation = new Conversation(
      context.name,
      await context.links.openStream(),
      context.clock,
      ADVICE,
    );
    const tester = new MtkTester(context, conversation);
    await conversation.closeOnFailure(() => tester.connect());
    return {
      identity: { model: "CY3631 MTK tester" },
      capabilities: {
        tester: () => ({
          countBitErrors: (plan) => tester.countBitErrors(plan),
          transmit: (plan) => tester.transmit(plan),
          command: (line) => tester.command(line),
        }),
      },
      safeState: async () => tester.interrupt(),
      check: () => tester.check(),
      close: () => conversation.close(),
    };
  },
});
