import type { ServerResponse } from "node:http";
import { auditTime, filter, interval, merge, type Observable, type Subscription } from "rxjs";
import type { Station } from "../station.js";

const LEAST_GAP_MS = 80;
const RUNNING_TICK_MS = 500;
/** The page takes a longer silence for a lost connection. */
const HEARTBEAT_MS = 2000;

/** Server-sent events. Each holds the whole state, so one that is missed costs nothing. */
export class StateStream {
  private readonly pages = new Set<ServerResponse>();
  private readonly sending: Subscription;

  constructor(
    private readonly station: Station,
    changes$: Observable<void>,
  ) {
    const ticks$ = interval(RUNNING_TICK_MS).pipe(filter(() => station.isBusy));
    this.sending = merge(changes$, ticks$, interval(HEARTBEAT_MS))
      .pipe(auditTime(LEAST_GAP_MS))
      .subscribe(() => this.send([...this.pages]));
  }

  add(page: ServerResponse): void {
    page.writeHead(200, { "content-type": "text/event-stream" });
    page.on("close", () => this.pages.delete(page));
    this.pages.add(page);
    this.send([page]);
  }

  close(): void {
    this.sending.unsubscribe();
    this.send([...this.pages]);
    for (const page of this.pages) page.end();
  }

  private send(pages: readonly ServerResponse[]): void {
    // A page that has stopped reading must not fill the station's memory.
    const ready = pages.filter((page) => !page.writableNeedDrain);
    if (ready.length === 0) return;
    const event = `data: ${JSON.stringify(this.station.state())}\n\n`;
    for (const page of ready) page.write(event);
  }
}
