import type { Relay } from "johnny-five";
import type { Actuation, Switch } from "../capabilities/index.js";
import { type DriverContext, defineDriver, type Terminal } from "../driver.js";
import { InstrumentError } from "../errors.js";
import { ARDUINO_LINK, type BoardName, isAnalogPin, LED_PIN, pinLabel } from "../firmata/boards.js";
import { type Arduino, type Fixture, openFixture } from "../firmata/fixture.js";
import { createComponent, PIN_MODE } from "../firmata/libraries.js";
import { settleRelay } from "../relay-timing.js";
import { type Coil, coilsOf, type Settings, settingsSchema } from "./settings.js";

/** Nothing that the host sends can prevent these. */
function warnOfStartUp({ name, settings, warn }: DriverContext<Settings>): void {
  const coils = coilsOf(settings);
  const exposed = coils.filter(({ pin, activeLow }) => activeLow && !isAnalogPin(settings.board, pin));
  if (exposed.length > 0) {
    const labels = exposed.map(({ pin }) => pinLabel(settings.board, pin)).join(", ");
    warn(
      `${name}: active-low relays on ${labels} close whenever the Arduino starts, because StandardFirmata ` +
        "drives its digital pins low. Move them to analog pins.",
    );
  }
  if (coils.some(({ pin }) => pin === LED_PIN)) {
    warn(`${name}: the relay on D${LED_PIN} follows the LED, which blinks at start-up. Use another pin.`);
  }
}

/** Firmware before 2.5 has none, and writes a low level as it makes a pin an output. */
function hasPullUp({ io }: Arduino, pin: number): boolean {
  return io.pins[pin]?.supportedModes.includes(PIN_MODE.pullUp) ?? false;
}

function attachRelay(arduino: Arduino, boardName: BoardName, { pin, activeLow }: Coil): Relay {
  const { board, io } = arduino;
  // The pull-up sets the output latch, so the pin is high from its first instant as an output.
  if (activeLow && hasPullUp(arduino, pin)) io.pinMode(pin, PIN_MODE.pullUp);
  // johnny-five makes an output of a pin named "A2", and takes that pin's number, 16, for pin 2.
  const analog = isAnalogPin(boardName, pin);
  if (!analog) board.pinMode(pin, PIN_MODE.output);
  const options = { pin: analog ? pinLabel(boardName, pin) : pin, type: activeLow ? "NC" : "NO" };
  const relay = createComponent("relay", board, options);
  relay.open();
  return relay;
}

function setUp({ name, settings, clock, warn }: DriverContext<Settings>, arduino: Arduino): Fixture {
  const { io, send } = arduino;
  const coils = coilsOf(settings);
  if (coils.some(({ pin, activeLow }) => activeLow && !hasPullUp(arduino, pin))) {
    warn(
      `${name}: this firmware takes active-low pins low for 0.5 ms on connecting. Upload the current StandardFirmata.`,
    );
  }
  // A port is sent whole, so every level is cached before the first is written.
  const makeSafe = (): void => {
    const ports = new Set(coils.map(({ pin, activeLow }) => io.updateDigitalPort(pin, Number(activeLow))));
    for (const port of ports) io.writeDigitalPort(port);
  };
  makeSafe();
  const relays = coils.map((coil) => attachRelay(arduino, settings.board, coil));

  const settle = async (commanded: Actuation, closed: boolean): Promise<Actuation> => {
    const { atMs, uncertaintyMs } = await settleRelay(clock, commanded.atMs, closed);
    return { atMs, uncertaintyMs: uncertaintyMs + commanded.uncertaintyMs };
  };

  const switchAt = ({ channel }: Terminal): Switch => {
    const relay = relays[channel - 1];
    if (!relay) {
      throw new InstrumentError({
        code: "instrument.refused",
        instrument: name,
        problem: `expected a channel from 1 to ${relays.length}, got ${channel}`,
        advice: "Add its pin to `pins`.",
      });
    }
    return {
      on: async () => settle(await send(() => relay.close()), true),
      off: async () => settle(await send(() => relay.open()), false),
    };
  };

  return {
    outputs: coils.map(({ pin }) => ({ pin, mode: PIN_MODE.output })),
    capabilities: { switch: switchAt },
    makeSafe,
    comeToRest: (commanded) => settle(commanded, false),
  };
}

export default defineDriver({
  ...ARDUINO_LINK,
  settings: settingsSchema,
  provides: ({ pins }) => ({ switch: pins.length }),
  open(context) {
    warnOfStartUp(context);
    return openFixture(context, (arduino) => setUp(context, arduino));
  },
});
