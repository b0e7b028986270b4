import * as z from "zod";
import { defineDriver, type Terminal } from "../driver.js";
import { openScpi } from "../scpi/session.js";
import { Output, type OutputSettings } from "./output.js";

const MOST_VOLTS = [30, 30, 5];
/** The CYRF6936 radio's highest supply voltage. */
const LEAST_DEFAULT_OVER_VOLTAGE = 3.6;

type PerChannel = number | [number, number, number];

function perChannel(value: z.ZodNumber): z.ZodType<PerChannel> {
  return z.union([value, z.tuple([value, value, value])]);
}

const shape = z.strictObject({
  volts: perChannel(z.number().min(0).max(30))
    .default(3)
    .describe("Output voltage: one for all channels, or a list of three"),
  currentLimitAmps: perChannel(z.number().min(0.001).max(3))
    .default(0.2)
    .describe("Current limit: one for all channels, or a list of three"),
  overVoltageVolts: perChannel(z.number().min(0.01).max(33))
    .optional()
    .describe("Where the output trips off; by default 3.6 V, or 10 % above `volts` if that is more"),
});

export type SupplySettings = z.output<typeof shape>;

function outputSettings(settings: SupplySettings): OutputSettings[] {
  return MOST_VOLTS.map((_, index) => {
    const pick = (value: PerChannel): number => (Array.isArray(value) ? (value[index] as number) : value);
    const volts = pick(settings.volts);
    const defaultOverVoltage = Math.max(LEAST_DEFAULT_OVER_VOLTAGE, Math.round(110 * volts) / 100);
    return {
      channel: index + 1,
      volts,
      currentLimitAmps: pick(settings.currentLimitAmps),
      overVoltageVolts: pick(settings.overVoltageVolts ?? defaultOverVoltage),
    };
  });
}

const settings = shape.superRefine((given, context) => {
  for (const { channel, volts, overVoltageVolts } of outputSettings(given)) {
    const mostVolts = MOST_VOLTS[channel - 1] as number;
    if (volts > mostVolts) {
      const message = `channel ${channel} reaches ${mostVolts} V: give a list with one voltage for each channel`;
      return context.addIssue({ code: "custom", path: ["volts"], message });
    }
    if (overVoltageVolts <= volts) {
      const message = `must be above the ${volts} V of channel ${channel}`;
      return context.addIssue({ code: "custom", path: ["overVoltageVolts"], message });
    }
  }
});

const LINK = {
  advice: "Check the supply's cable and address, and that its LAN or RS-232 option is installed.",
  // RS-232 needs the carriage return, and the network port ignores it.
  terminator: "\r\n",
  commandGapMs: 50,
} as const;

export default defineDriver({
  settings,
  stream: { baudRate: 9600, tcpPort: 5555 },
  provides: () => ({ supply: MOST_VOLTS.length, switch: MOST_VOLTS.length }),
  open: (context) =>
    openScpi(context, LINK, async (session) => {
      if (!/^DP832A?$/i.test(session.identity.model)) throw session.wrongModel("a Rigol DP832");
      const outputs = outputSettings(context.settings).map((each) => new Output(session, each));
      const inTurn = async (action: (output: Output) => Promise<void>): Promise<void> => {
        for (const output of outputs) await action(output);
      };
      const safeState = (): Promise<void> =>
        session.safeState(
          outputs.map((output) => output.offCommand),
          () => inTurn((output) => output.confirmOff()),
        );
      const outputAt = ({ channel }: Terminal): Output => {
        const output = outputs[channel - 1];
        if (output) return output;
        const problem = `expected channel 1 to ${outputs.length}, got ${channel}`;
        throw session.error("instrument.unsupported", problem, "Correct the wiring in the bench file.");
      };

      // Outputs stay on when a program goes away.
      await safeState();
      await inTurn((output) => output.configure());
      return {
        capabilities: { supply: outputAt, switch: outputAt },
        safeState,
        check: () => session.check().then(() => inTurn((output) => output.check())),
      };
    }),
});
