import { pinNumber } from "../firmata/boards.js";
import type { Arduino } from "../firmata/fixture.js";
import { createComponent, PIN_MODE } from "../firmata/libraries.js";
import type { Output } from "../firmata/read-back.js";
import { SERVO_FULL_SPEED_US, type Settings } from "./settings.js";

const FULL_DUTY = 255;
const SERVO_RANGE_US = [600, 2400];

/** Whatever turns the surface. */
export interface Drive {
  readonly outputs: readonly Output[];
  run(forward: boolean): void;
  /** Writes the stop whatever is cached. */
  stop(): void;
}

export function attachMotor({ board }: Arduino, settings: Settings): Drive {
  const pwm = pinNumber(settings.board, settings.pin);
  const dir = pinNumber(settings.board, settings.directionPin);
  const cdir = settings.reversePin === undefined ? undefined : pinNumber(settings.board, settings.reversePin);
  const duty = Math.round(settings.power * FULL_DUTY);
  // By default johnny-five turns a duty under 30 into a stop.
  const motor = createComponent("motor", board, { pins: { pwm, dir, cdir }, threshold: 0 });
  const directionPins = cdir === undefined ? [dir] : [dir, cdir];
  return {
    outputs: [
      { pin: pwm, mode: PIN_MODE.pwm },
      ...directionPins.map((pin) => ({ pin, mode: PIN_MODE.output })),
    ],
    run: (forward) => (forward ? motor.forward(duty) : motor.reverse(duty)),
    stop: () => motor.stop(),
  };
}

export function attachServo({ board, io }: Arduino, settings: Settings): Drive {
  const { stopPulseUs } = settings;
  const pin = pinNumber(settings.board, settings.pin);
  const offsetUs = Math.round(settings.power * SERVO_FULL_SPEED_US);
  // With the three ranges equal, johnny-five's degrees are microseconds.
  const ranges = { pwmRange: SERVO_RANGE_US, degreeRange: SERVO_RANGE_US, range: SERVO_RANGE_US };
  const deadband = [stopPulseUs, stopPulseUs];
  const servo = createComponent("servo", board, { pin, type: "continuous", deadband, ...ranges });
  const sendPulse = (pulseUs: number): void => {
    // johnny-five sends nothing if it believes the servo to be there already.
    if (servo.position === pulseUs) io.servoWrite(pin, pulseUs);
    else servo.to(pulseUs);
  };
  return {
    outputs: [{ pin, mode: PIN_MODE.servo }],
    run: (forward) => sendPulse(stopPulseUs + (forward ? offsetUs : -offsetUs)),
    stop: () => sendPulse(stopPulseUs),
  };
}
