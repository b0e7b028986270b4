import * as z from "zod";
import { Refusal } from "../refusal.js";
import type { Station } from "../station.js";
import type { WorkerClient } from "../worker/worker-client.js";

export interface ApiParts {
  readonly station: Station;
  readonly resultsWorker: Pick<WorkerClient, "call">;
}

interface Endpoint<Input, Output> {
  /** Only its type is used, by the page. */
  readonly input?: Input;
  handle(parts: ApiParts, body: unknown): Output;
}

function endpoint<Shape extends z.ZodRawShape, Output>(
  shape: Shape,
  work: (parts: ApiParts, input: z.output<z.ZodObject<Shape>>) => Output,
): Endpoint<z.input<z.ZodObject<Shape>>, Output> {
  const schema = z.strictObject(shape);
  return {
    handle(parts, body) {
      const { data, error } = schema.safeParse(body);
      if (error) throw new Refusal(z.prettifyError(error), 400);
      return work(parts, data as z.output<z.ZodObject<Shape>>);
    },
  };
}

const fixture = z.int().min(0);
const text = z.string();
const central = z.boolean();
const filter = z.strictObject({
  virtual: z.boolean(),
  scenario: text.optional(),
  station: text.optional(),
  operator: text.optional(),
  sinceMs: z.int().optional(),
});
const search = filter.extend({
  serialContains: text.optional(),
  outcome: z.enum(["pass", "fail", "error", "aborted"]).optional(),
  limit: z.int().min(1).max(200),
  offset: z.int().min(0),
});

/** Each is a POST of JSON to /api/NAME. */
export const API = {
  start: endpoint(
    { fixture, serial: text, fault: text.optional(), unguarded: z.boolean().optional() },
    ({ station }, order) => void station.start(order.fixture, order),
  ),
  answer: endpoint({ fixture, prompt: text, answer: text }, ({ station }, input) =>
    station.answer(input.fixture, input.prompt, input.answer),
  ),
  abort: endpoint({ fixture, run: text }, ({ station }, input) => station.abort(input.fixture, input.run)),
  live: endpoint({ fixture }, ({ station }, input) => station.live(input.fixture)),
  search: endpoint({ central, search }, ({ resultsWorker }, input) =>
    resultsWorker.call("search", input.central, input.search),
  ),
  history: endpoint({ central, virtual: z.boolean(), serial: text }, ({ resultsWorker }, input) =>
    resultsWorker.call("history", input.central, input),
  ),
  overview: endpoint(
    { central, filter, periodMs: z.int().min(60_000), originMs: z.int() },
    ({ resultsWorker }, input) =>
      resultsWorker.call("overview", input.central, input.filter, input.periodMs, input.originMs),
  ),
  figures: endpoint(
    { central, filter, series: z.strictObject({ scenario: text, name: text, unit: text }) },
    ({ resultsWorker }, input) => resultsWorker.call("figures", input.central, input.filter, input.series),
  ),
};

export type ApiName = keyof typeof API;
export type InputOf<Name extends ApiName> = NonNullable<(typeof API)[Name]["input"]>;
export type OutputOf<Name extends ApiName> = Awaited<ReturnType<(typeof API)[Name]["handle"]>>;
