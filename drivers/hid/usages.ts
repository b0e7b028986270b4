import { badDescriptor, type Item, TAG } from "./items.js";

/** From the HID Usage Tables. */
export const PAGE = { genericDesktop: 0x01, keyboard: 0x07, button: 0x09, consumer: 0x0c } as const;

/** Usages of one page, both ends included. A single usage is a range of one. */
export interface UsageRange {
  readonly page: number;
  readonly first: number;
  readonly last: number;
}

interface DeclaredRange extends UsageRange {
  /** A four-byte usage carries its own page. */
  readonly extended: boolean;
}

/** The local items that lead up to one main item. */
export class LocalUsages {
  private readonly ranges: DeclaredRange[] = [];
  private minimum: Item | undefined;
  private maximum: Item | undefined;
  /** While a delimited set is open, how many ranges came before it. */
  private setStart: number | undefined;

  /** Designators and strings say nothing about a report's layout, and are passed over. */
  add(item: Item, page: number): void {
    if (item.tag === TAG.usage) this.addRange(item, item, page);
    else if (item.tag === TAG.usageMinimum) this.minimum = item;
    else if (item.tag === TAG.usageMaximum) this.maximum = item;
    else if (item.tag === TAG.delimiter) this.delimit(item);
    if (this.minimum && this.maximum) {
      this.addRange(this.minimum, this.maximum, page);
      this.minimum = undefined;
      this.maximum = undefined;
    }
  }

  /**
   * By section 6.2.2.8 the page in force at the main item applies, yet many devices change page between
   * usages and mean it. As Linux does, only a page that follows the last usages is applied backwards.
   */
  finish(page: number): UsageRange[] {
    if (this.maximum) this.addRange({ ...this.maximum, unsigned: 0, dataBytes: 1 }, this.maximum, page);
    const lastOnPage = this.ranges.findLastIndex((range) => !range.extended && range.page === page);
    return this.ranges.map((range, index) => ({
      page: range.extended || index < lastOnPage ? range.page : page,
      first: range.first,
      last: range.last,
    }));
  }

  private addRange(from: Item, to: Item, currentPage: number): void {
    // The usages of a delimited set are aliases of one control, and the first is the preferred one.
    if (this.setStart !== undefined && this.ranges.length > this.setStart) return;
    const extended = [from, to].find(({ dataBytes }) => dataBytes === 4);
    const page = extended ? extended.unsigned >>> 16 : currentPage;
    const first = from.unsigned & 0xffff;
    const last = to.unsigned & 0xffff;
    if (first <= last) this.ranges.push({ page, first, last, extended: extended !== undefined });
  }

  private delimit({ unsigned, offset }: Item): void {
    const opens = unsigned !== 0;
    if (opens === (this.setStart !== undefined)) throw badDescriptor(offset, "has an unmatched Delimiter");
    this.setStart = opens ? this.ranges.length : undefined;
  }
}

/** Page in the upper 16 bits, usage in the lower; undefined past the end of the list. */
export function usageAt(ranges: readonly UsageRange[], index: number): number | undefined {
  let remaining = index;
  for (const { page, first, last } of ranges) {
    if (remaining <= last - first) return page * 0x10000 + first + remaining;
    remaining -= last - first + 1;
  }
  return undefined;
}
