import { codeOf, messageOf } from "../../../drivers/errors.js";
import { followModel } from "./model-service.js";
import { resultsService } from "./results-service.js";

const services = { ...resultsService(process.argv[2] ?? ""), followModel };

export type Services = typeof services;

export interface Call {
  readonly id: number;
  readonly name: keyof Services;
  readonly inputs: readonly unknown[];
}

export interface Reply {
  readonly id: number;
  readonly result?: unknown;
  readonly problem?: { readonly message: string; readonly code?: string };
}

async function replyTo({ id, name, inputs }: Call): Promise<Reply> {
  try {
    return { id, result: await Reflect.apply(services[name], undefined, inputs) };
  } catch (error) {
    return { id, problem: { message: messageOf(error), code: codeOf(error) } };
  }
}

// Ctrl-C reaches the whole process group, but the station still has its last reports to ask for.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});
process.on("disconnect", () => process.exit());
process.on("message", async (call: Call) => process.send?.(await replyTo(call), () => {}));
