import type { Emulator } from "../emulation/emulator.js";
import type { CaptureSettings } from "./settings.js";
import { emulatedUsbHost } from "./usb-host.js";

const emulator: Emulator<CaptureSettings> = (context) => ({ hid: emulatedUsbHost(context, 1) });

export default emulator;
