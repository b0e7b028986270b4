import type { Emulator, EmulatorContext } from "../emulation/emulator.js";
import type { Load } from "../emulation/surroundings.js";
import { type ScpiCommands, ScpiDevice } from "../scpi/emulated-device.js";
import { ScpiFault, type ScpiParameters } from "../scpi/emulated-syntax.js";
import type { SupplySettings } from "./driver.js";

const LABELS = ["CH1", "CH2", "CH3"] as const;
const RESPONSE_MS = [20, 60] as const;

class Channel {
  volts = 0;
  limitAmps = 3;
  enabled = false;
  protecting = false;
  tripped = false;
  tripVolts: number;
  private readonly load: Load;
  private readonly errorVolts: number;
  private terminalVolts = 0;
  private drawnAmps = 0;

  constructor(
    private readonly context: EmulatorContext<unknown>,
    readonly number: number,
    readonly mostVolts: number,
  ) {
    this.tripVolts = 1.1 * mostVolts;
    this.errorVolts = context.random.between(-0.003, 0.003);
    this.load = context.surroundings.load(number);
    this.load.onCurrent((_atMs, amps) => {
      this.drawnAmps = amps;
    });
    this.load.drive("open");
  }

  get limiting(): boolean {
    return this.terminalVolts > 0 && this.drawnAmps > this.limitAmps;
  }

  /** The terminals follow a little later. */
  change(settings: Partial<Pick<Channel, "volts" | "enabled" | "protecting" | "tripVolts">>): void {
    Object.assign(this, settings);
    if (this.enabled && this.protecting && this.volts > this.tripVolts) this.tripped = true;
    if (this.tripped) this.enabled = false;
    this.context.time.schedule(this.context.random.between(...RESPONSE_MS), () => {
      const volts = this.enabled ? Math.max(0, this.volts + this.errorVolts) : 0;
      if (volts !== this.terminalVolts) this.load.drive(volts > 0 ? { volts } : "open");
      this.terminalVolts = volts;
    });
  }

  measure(): string {
    // In current limit the load is taken for a resistor.
    const volts = this.terminalVolts * (this.limiting ? this.limitAmps / this.drawnAmps : 1);
    const trueAmps = this.terminalVolts > 0 ? Math.min(this.drawnAmps, this.limitAmps) : 0;
    const amps = Math.max(0, trueAmps + this.context.random.between(-0.002, 0.002));
    return `${volts.toFixed(4)},${amps.toFixed(4)},${(volts * amps).toFixed(3)}`;
  }
}

function commandsOf(channels: readonly Channel[]): ScpiCommands {
  const numbered = (number: number): Channel => {
    const channel = channels[number - 1];
    if (!channel) throw new ScpiFault("undefined-header");
    return channel;
  };
  const named = (given: ScpiParameters): Channel => numbered(LABELS.indexOf(given.choice(0, LABELS)) + 1);
  const onOff = (on: boolean): string => (on ? "ON" : "OFF");

  return {
    APPLy: (given) => {
      const channel = named(given);
      const volts = given.number(1, 0, channel.mostVolts);
      channel.limitAmps = given.number(2, 0, 3);
      channel.change({ volts });
    },
    "APPLy?": (given) => {
      const { number, mostVolts, volts, limitAmps } = named(given);
      return `CH${number}:${mostVolts}V/3A,${volts.toFixed(3)},${limitAmps.toFixed(3)}`;
    },
    "[SOURce#]:VOLTage": (given) => {
      const channel = numbered(given.suffix ?? 1);
      channel.change({ volts: given.number(0, 0, channel.mostVolts) });
    },
    "[SOURce#]:CURRent": (given) => (numbered(given.suffix ?? 1).limitAmps = given.number(0, 0, 3)),
    "OUTPut:[STATe]": (given) => named(given).change({ enabled: given.boolean(1) }),
    "OUTPut:[STATe]?": (given) => onOff(named(given).enabled),
    "OUTPut:MODE?": (given) => (named(given).limiting ? "CC" : "CV"),
    "MEASure:ALL:[DC]?": (given) => named(given).measure(),
    "OUTPut:OVP:VALue": (given) =>
      named(given).change({ tripVolts: given.number(1, 0.01, 1.1 * named(given).mostVolts) }),
    "OUTPut:OVP:VALue?": (given) => named(given).tripVolts.toFixed(3),
    "OUTPut:OVP:[STATe]": (given) => named(given).change({ protecting: given.boolean(1) }),
    "OUTPut:OVP:[STATe]?": (given) => onOff(named(given).protecting),
    "OUTPut:OVP:QUES?": (given) => (named(given).tripped ? "YES" : "NO"),
    "OUTPut:OVP:CLEAR": (given) => (named(given).tripped = false),
  };
}

const emulator: Emulator<SupplySettings> = (context) => {
  const channels = [30, 30, 5].map((mostVolts, index) => new Channel(context, index + 1, mostVolts));
  return {
    stream: new ScpiDevice({
      time: context.time,
      identity: "RIGOL TECHNOLOGIES,DP832,EMULATED,00.01.14",
      noError: '0,"No error"',
      commands: commandsOf(channels),
    }),
  };
};

export default emulator;
