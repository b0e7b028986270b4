// Reads a bridge's RadioParams and nothing else: it takes no input report, and leaves the desktop its keyboard.

import type { RadioParams } from "../capabilities/index.js";
import type { DriverContext } from "../driver.js";
import { HidLink, listHid } from "../transports/hid-link.js";
import type { HidDeviceInfo } from "../transports/links.js";
import { parseIfValid } from "./find-receiver.js";
import {
  decodeRadioParams,
  locateRadioParams,
  RADIO_PARAMS_BYTES,
  RADIO_PARAMS_PAGE,
  RADIO_PARAMS_USAGES,
  REPORT_ID,
} from "./protocol.js";

/** In the order of RADIO_PARAMS_USAGES. */
const DEVICES = ["keyboard", "mouse"] as const;

export type WirelessDevice = (typeof DEVICES)[number];
type Context = DriverContext<unknown>;

interface Place {
  readonly device: WirelessDevice;
  readonly entry: HidDeviceInfo;
  readonly reportId: number;
}

async function findPlaces(context: Context, entries: readonly HidDeviceInfo[]): Promise<Place[]> {
  const interfaces = [];
  for (const entry of entries) {
    const bytes = await context.links.hid.peekDescriptor?.(entry.path);
    if (bytes) interfaces.push(...parseIfValid(bytes).map(({ descriptor }) => ({ entry, descriptor })));
  }
  // Windows and macOS give no descriptor, but they list each collection.
  const onPage = interfaces.length > 0 ? [] : await listHid(context, { usagePage: RADIO_PARAMS_PAGE });
  const collections = onPage.filter(({ path }) => entries.some((entry) => entry.path === path));
  const places: Place[] = [];
  for (const [index, device] of DEVICES.entries()) {
    const declared = locateRadioParams(interfaces, device);
    const entry =
      declared?.target.entry ?? collections.find(({ usage }) => usage === RADIO_PARAMS_USAGES[index]);
    if (entry) places.push({ device, entry, reportId: declared?.reportId ?? REPORT_ID[device] });
  }
  return places;
}

export class RadioParamsReader {
  private readonly links = new Map<string, HidLink>();
  /** One for each device that the bridge has a report for. */
  readonly sources: { readonly device: WirelessDevice; read(): Promise<RadioParams> }[] = [];

  /** Opens only the interfaces that carry RadioParams. On failure it leaves nothing open. */
  static async open(context: Context, entries: readonly HidDeviceInfo[]): Promise<RadioParamsReader> {
    const reader = new RadioParamsReader();
    try {
      for (const { device, entry, reportId } of await findPlaces(context, entries)) {
        const link = reader.links.get(entry.path) ?? (await HidLink.open(context, entry));
        reader.links.set(entry.path, link);
        const read = async (): Promise<RadioParams> =>
          decodeRadioParams(await link.getFeature(reportId, RADIO_PARAMS_BYTES));
        reader.sources.push({ device, read });
      }
      return reader;
    } catch (error) {
      await reader.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.links.values()].map((link) => link.close()));
  }
}
