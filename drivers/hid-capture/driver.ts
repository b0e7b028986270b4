import { defineDriver } from "../driver.js";
import { openCapture } from "./open-capture.js";
import { hidapiSource } from "./report-source.js";
import { captureSettings } from "./settings.js";

export default defineDriver({
  settings: captureSettings,
  provides: () => ({ usb: 1 }),
  open: (context) => openCapture(context, "HID capture", hidapiSource(context.clock)),
});
