import type { Chatter, Findings, Gap, Hold, KeyEvent } from "./usb-json.js";

const LISTED = { keyDowns: 1_000_000, keyEvents: 20_000, faults: 1000 } as const;

/** Counts everything, and keeps the first so many. */
class CappedList<Item> implements Findings<Item> {
  count = 0;
  readonly first: Item[] = [];

  constructor(
    private readonly field: string,
    private readonly limit: number,
  ) {}

  /** `make` is called only while there is room. */
  add(make: () => Item): void {
    if (this.count++ < this.limit) this.first.push(make());
  }

  get json(): Findings<Item> {
    return { count: this.count, first: this.first };
  }

  get warnings(): string[] {
    if (this.count <= this.limit) return [];
    return [`The list ${this.field} holds only the first ${this.limit} of ${this.count}. Totals cover all.`];
  }
}

/** What the endpoints find, together and in the order of the capture. */
export class CaptureFindings {
  readonly keyDowns = new CappedList<number>("keyDowns", LISTED.keyDowns);
  readonly keyEvents = new CappedList<KeyEvent>("keyEvents", LISTED.keyEvents);
  readonly gaps = new CappedList<Gap>("gaps", LISTED.faults);
  readonly chatter = new CappedList<Chatter>("chatter", LISTED.faults);
  readonly stuckKeys = new CappedList<Hold>("stuckKeys", LISTED.faults);
  readonly heldAtEnd = new CappedList<Hold>("heldAtEnd", LISTED.faults);

  get warnings(): string[] {
    const lists = [this.keyDowns, this.keyEvents, this.gaps, this.chatter, this.stuckKeys, this.heldAtEnd];
    return lists.flatMap(({ warnings }) => warnings);
  }
}
