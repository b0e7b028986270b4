import { codeOf } from "../errors.js";
import {
  atMostOne,
  describeHid,
  distinctPaths,
  type HidContext,
  HidLink,
  hidNotFound,
  listHid,
} from "../transports/hid-link.js";
import {
  type BoardStatus,
  decodeStatus,
  RELAY_USB,
  REPORT_BYTES,
  REPORT_ID,
  relayCount,
} from "./protocol.js";
import type { RelaySettings } from "./settings.js";

export interface Board {
  readonly link: HidLink;
  readonly id: string;
  readonly relays: number;
}

export async function readStatus(link: HidLink, relays: number): Promise<BoardStatus> {
  return decodeStatus(await link.getFeature(REPORT_ID, REPORT_BYTES), relays);
}

function describe({ id, link }: Board): string {
  return `id ${JSON.stringify(id)} (${describeHid(link.device)})`;
}

/** A board's ID is inside its status, so every board is opened and read. None is switched. */
export async function findBoard(context: HidContext, { id, location, path }: RelaySettings): Promise<Board> {
  const opened: HidLink[] = [];
  let chosen: Board | undefined;
  let busy: unknown;
  try {
    const boards: Board[] = [];
    for (const device of distinctPaths(await listHid(context, { ...RELAY_USB, location, path }))) {
      const relays = relayCount(device);
      if (relays === undefined) continue;
      const link = await HidLink.open(context, device).catch((error) => {
        if (codeOf(error) !== "instrument.busy") throw error;
        // It may well be another bench's board. That matters only if ours is not among the rest.
        busy ??= error;
      });
      if (!link) continue;
      opened.push(link);
      boards.push({ link, relays, id: (await readStatus(link, relays)).id });
    }
    const wanted = id === undefined ? "USB relay board" : `USB relay board with id ${JSON.stringify(id)}`;
    const matching = boards.filter((board) => id === undefined || board.id === id);
    const advice = "Give its `id` in the bench file, or its `location` if two boards have the same ID.";
    chosen = atMostOne(context.name, matching, { wanted, advice, describe });
    // With nothing to tell boards apart, a free one may not be the one that is meant.
    if (busy && (!chosen || id === undefined)) {
      chosen = undefined;
      throw busy;
    }
    if (!chosen) throw hidNotFound(context.name, wanted, boards.map(describe));
    return chosen;
  } finally {
    await Promise.all(opened.filter((link) => link !== chosen?.link).map((link) => link.close()));
  }
}
