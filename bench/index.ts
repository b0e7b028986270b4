// The public API. Everything here is kept working in later releases, so add to it only on purpose.

export type {
  Actuation,
  ChargeBlock,
  CurrentReading,
  RadioParams,
  SampleBlock,
  SpectrumAnalyzer,
  Sweep,
  UsbEvent,
} from "../drivers/capabilities/index.js";
export type { DriverContext, Instrument } from "../drivers/driver.js";
export { InputError, InstrumentError } from "../drivers/errors.js";
export { Conversation, type Framer, lineFramer } from "../drivers/transports/conversation.js";
export type { DataRate, HidName, ParameterName, Route, UnitName } from "../firmware-model/index.js";
export { airTimeUs, voltageScale } from "../firmware-model/index.js";
export { channelFrequencyHz } from "../firmware-model/protocol/network-id.js";
export { formatQuantity } from "../results/format.js";
export type { Expectation, RunRecord } from "../results/index.js";
export { type Battery, CELL_NAMES, DEFAULT_BATTERY } from "./battery/cells.js";
export { currentAt, measuredCurrents, missingModes, type UnitCurrents } from "./battery/currents.js";
export { lifeFigures } from "./battery/figures.js";
export { loadUsage } from "./battery/load-usage.js";
export { estimateLife } from "./battery/projection.js";
export { USAGE_MODES, type Usage, type UsageMode } from "./battery/usage.js";
export type { Role } from "./config/roles.js";
export { defineDriver } from "./config/user-driver.js";
export { bindRoles, type Device, type Key } from "./device/device.js";
export type { Model } from "./model/model.js";
export type { PredictedRun } from "./model/prediction.js";
export * from "./regulatory/index.js";
export type { Fixtures, UsbLog } from "./scenario/handles.js";
export { defineScenario, type PlanContext, type Scenario } from "./scenario/scenario.js";
export type { MeasureSpec } from "./scenario/step.js";
export { defineStep, type Step, type StepContext } from "./scenario/step.js";
export { peakOf, spectrumOf, xDbBandwidth } from "./signal/bandwidth.js";
export { findPulses, type Pulse } from "./signal/pulses.js";
export { sliceBlock } from "./signal/samples.js";
