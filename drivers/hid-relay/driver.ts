import type { Actuation, Switch } from "../capabilities/index.js";
import { type DriverContext, defineDriver, type Instrument } from "../driver.js";
import { InstrumentError, type InstrumentErrorCode } from "../errors.js";
import { settleRelay } from "../relay-timing.js";
import { Interruptions } from "../time/interruptions.js";
import { Turns } from "../time/turns.js";
import { type Board, findBoard, readStatus } from "./find-board.js";
import { ALL_OFF_COMMAND, MOST_RELAYS, RELAY_USB, REPORT_ID, switchCommand } from "./protocol.js";
import { type RelaySettings, relaySettings } from "./settings.js";

function listRelays(mask: number): string {
  const channels = Array.from({ length: MOST_RELAYS }, (_, bit) => bit + 1);
  return channels.filter((channel) => mask & (1 << (channel - 1))).join(", ") || "none";
}

class RelayBoard implements Instrument {
  readonly identity;
  readonly capabilities = { switch: ({ channel }: { channel: number }): Switch => this.contact(channel) };
  private turns = new Turns();
  private readonly safeStateTurns = new Turns();
  private readonly interruptions: Interruptions;
  private energized = 0;
  private closed = false;

  constructor(
    private readonly context: DriverContext<RelaySettings>,
    private board: Board,
  ) {
    this.interruptions = new Interruptions(context.name);
    this.identity = { model: `dcttech USBRelay${board.relays}`, serial: board.id };
  }

  requireRelay(channel: number): void {
    if (Number.isInteger(channel) && channel >= 1 && channel <= this.board.relays) return;
    throw this.error(
      "instrument.unsupported",
      `expected a board with a relay ${channel}, but this one has ${this.board.relays}`,
      "Correct `channels` or the wiring in the bench file.",
    );
  }

  safeState(): Promise<void> {
    this.interruptions.interrupt();
    const done = this.safeStateTurns.take(async () => {
      try {
        await this.allOff();
      } catch (error) {
        if (this.closed) throw error;
        await this.reopen().catch(() => Promise.reject(error));
        await this.allOff();
      }
    });
    // Later work waits for this, and no longer for what was queued before it.
    this.turns = new Turns();
    return this.turns.take(() => done);
  }

  async check(): Promise<void> {
    const wasInterrupted = this.interruptions.mark();
    await this.turns.take(async () => {
      const { energized } = await readStatus(this.board.link, this.board.relays);
      if (!wasInterrupted()) this.expect(energized, this.energized);
    });
  }

  close(): Promise<void> {
    this.closed = true;
    return this.board.link.close();
  }

  private contact(channel: number): Switch {
    this.requireRelay(channel);
    return { on: () => this.set(channel, true), off: () => this.set(channel, false) };
  }

  private async set(channel: number, closed: boolean): Promise<Actuation> {
    const { clock } = this.context;
    const wasInterrupted = this.interruptions.mark();
    const stopIfOvertaken = (): void => {
      if (!wasInterrupted()) return;
      const problem = `expected to switch relay ${channel}, but safe state came first`;
      throw this.error("instrument.refused", problem, "Switch it again if it is still wanted.");
    };
    const { sentAtMs, takenAtMs } = await this.turns.take(async () => {
      stopIfOvertaken();
      const bit = 1 << (channel - 1);
      this.energized = closed ? this.energized | bit : this.energized & ~bit;
      const sentAtMs = clock.nowMs();
      await this.board.link.setFeature(REPORT_ID, switchCommand(channel, closed));
      const takenAtMs = clock.nowMs();
      const { energized } = await readStatus(this.board.link, this.board.relays);
      stopIfOvertaken();
      this.expect(energized, this.energized);
      return { sentAtMs, takenAtMs };
    });
    const { atMs, uncertaintyMs } = await settleRelay(clock, takenAtMs, closed);
    stopIfOvertaken();
    // The board had the command at some moment during the transfer.
    const halfTransferMs = (takenAtMs - sentAtMs) / 2;
    return { atMs: atMs - halfTransferMs, uncertaintyMs: uncertaintyMs + halfTransferMs };
  }

  private async allOff(): Promise<void> {
    const { link, relays } = this.board;
    this.energized = 0;
    await link.setFeature(REPORT_ID, ALL_OFF_COMMAND);
    const takenAtMs = this.context.clock.nowMs();
    this.expect((await readStatus(link, relays)).energized, 0);
    await settleRelay(this.context.clock, takenAtMs, false);
  }

  /** A board that was plugged in again has a new path, so it is known by its ID and socket. */
  private async reopen(): Promise<void> {
    const { id, link } = this.board;
    await link.close();
    // Without the socket, another bench's board of the same ID could be taken for this one.
    const location = link.device.location;
    const path = location === undefined ? this.context.settings.path : undefined;
    this.board = await findBoard(this.context, { id, location, path });
    if (this.closed) await this.board.link.close();
  }

  /** The board acknowledges nothing, so every change is read back. */
  private expect(energized: number, wanted: number): void {
    if (energized === wanted) return;
    throw this.error(
      "instrument.bad-reply",
      `expected the relays that are on to be ${listRelays(wanted)}, but the board reports ${listRelays(energized)}`,
      "Check its power, and that no other program is switching it.",
    );
  }

  private error(code: InstrumentErrorCode, problem: string, advice: string): InstrumentError {
    return new InstrumentError({ code, instrument: this.context.name, problem, advice });
  }
}

export default defineDriver({
  settings: relaySettings,
  usb: [{ ...RELAY_USB, shared: true }],
  provides: ({ channels = MOST_RELAYS }) => ({ switch: channels }),
  async open(context) {
    const board = new RelayBoard(context, await findBoard(context, context.settings));
    try {
      await board.safeState();
      board.requireRelay(context.settings.channels ?? 1);
      return board;
    } catch (error) {
      await board.close();
      throw error;
    }
  },
});
