import { copyFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { messageOf } from "../../drivers/errors.js";
import { CY4672 } from "../device/device.js";
import type { Backend, FarEnd } from "../fixtures/backend.js";
import type { Operator } from "../fixtures/operator.js";
import type { Run } from "../runner/run.js";
import { shippedScenarios } from "../scenario/load-scenario.js";
import { BENCH_COPY, MANIFEST_FILE, RECORDING_FORMAT, TAPE_FILE } from "./manifest.js";
import { RecordedLinks } from "./recorded-links.js";
import { Recorder } from "./recorder.js";
import { type LinksShape, OPERATOR_LINK } from "./tape.js";
import { TapeWriter } from "./tape-file.js";

export interface RecordedRequest {
  /** As it was given: a name or a path. */
  readonly scenario: string;
  readonly serial: string;
  readonly set?: Readonly<Record<string, string>>;
}

function shapeOf({ links, follow }: FarEnd): LinksShape {
  return {
    follow: follow !== undefined,
    changes: links.hid.changes$ !== undefined,
    peek: links.hid.peekDescriptor !== undefined,
    usbmon: links.openUsbMonitor !== undefined,
    withholdsInput: links.hid.withholdsInput,
  };
}

function saveSetUp(
  { plan, strict, fixture, log, startedAt }: Run,
  { scenario, serial, set = {} }: RecordedRequest,
): void {
  const { file, device } = fixture.bench.config;
  const { limits, sha256 } = plan;
  const source = shippedScenarios().has(scenario)
    ? { name: scenario }
    : { name: plan.scenario.name, path: resolve(scenario) };
  const manifest = {
    format: RECORDING_FORMAT,
    scenario: { ...source, sha256 },
    hasBenchFile: file !== undefined,
    device: device === CY4672 ? undefined : device,
    limits: limits && { sha256: limits.sha256, overrides: Object.fromEntries(limits.overrides) },
    fixture: plan.fixture.name,
    set,
    strict,
    serial,
    startedAt,
  };
  if (file) copyFileSync(file.path, join(log.folder.path, BENCH_COPY));
  writeFileSync(join(log.folder.path, MANIFEST_FILE), `${JSON.stringify(manifest, null, 2)}\n`);
}

/** Make the run with a wrapped backend and operator, then `start` before it executes. */
export class Recording {
  private wrapped: { readonly tape: TapeWriter; readonly recorder: Recorder } | undefined;

  private get parts(): NonNullable<Recording["wrapped"]> {
    if (!this.wrapped) throw new Error("A recording needs its backend first");
    return this.wrapped;
  }

  wrapBackend(backend: Backend): Backend {
    const tape = new TapeWriter(backend.clock);
    const recorder = new Recorder(backend.clock, (entry) => tape.add(entry));
    this.wrapped = { tape, recorder };
    return {
      clock: recorder,
      async farEnd(instrument, driver, settings) {
        const { name } = instrument;
        const reach = (): Promise<FarEnd> => backend.farEnd(instrument, driver, settings);
        const { links, follow } = await recorder.call(
          { link: name, op: "connect", sent: "" },
          reach,
          shapeOf,
        );
        return { links: new RecordedLinks(name, links, recorder), follow };
      },
      setLive: (live) => backend.setLive?.(live),
      close: () => backend.close?.(),
    };
  }

  wrapOperator(operator: Operator): Operator {
    return {
      ask: (prompt, withdrawn) =>
        this.parts.recorder.call(
          { link: OPERATOR_LINK, op: "ask", sent: prompt.message },
          () => operator.ask(prompt, withdrawn),
          (answer) => answer,
        ),
    };
  }

  start(run: Run, request: RecordedRequest): void {
    const halt = (cause: unknown): void => {
      const error = new Error(`The recording cannot be written: ${messageOf(cause)}`, { cause });
      run.halt(Object.assign(error, { code: "storage.failed" }));
    };
    run.events$.subscribe((event) => {
      if (event.type === "aborted") this.parts.recorder.wake({ kind: "abort", ...event.problem });
    });
    saveSetUp(run, request);
    this.parts.tape.saveTo(join(run.log.folder.path, TAPE_FILE), halt);
  }

  /** Call once the bench is closed. */
  finish(): Promise<void> {
    this.parts.recorder.wake({ kind: "end" });
    return this.parts.tape.close();
  }
}
