// The public API. Everything here is kept working in later releases, so add to it only on purpose.

export type {
  Actuation,
  CurrentReading,
  RadioParams,
  SampleBlock,
  UsbEvent,
} from "../drivers/capabilities/index.js";
export type { HidName, UnitName } from "../firmware-model/index.js";
export type { Expectation, RunRecord } from "../results/index.js";
export type { Role } from "./config/roles.js";
export type { Device, Key } from "./device/device.js";
export type { Model } from "./model/model.js";
export type { Fixtures, UsbLog } from "./scenario/handles.js";
export { defineScenario, type PlanContext, type Scenario } from "./scenario/scenario.js";
export { defineStep, type Step, type StepContext } from "./scenario/step.js";
