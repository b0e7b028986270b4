// The channel plan of WirelessUSB 2.2 (CY4672 guide, p. 15), and the times that follow from it.

import type { Expectation, Model } from "hidbench";

export const CHANNELS = 78;
export const SUBSETS = 6;
export const CHANNELS_IN_SUBSET = CHANNELS / SUBSETS;

/** One round of looking for the bridge. */
export const reconnectRound = (model: Model): Expectation =>
  model.expect(
    (value) => value("hid.reconnectChannelMs") * CHANNELS_IN_SUBSET * value("hid.reconnectPasses"),
  );
