import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { hostname } from "node:os";
import type { Observable } from "rxjs";
import { InputError, messageOf } from "../../../drivers/errors.js";
import { Refusal } from "../refusal.js";
import type { Access } from "./access.js";
import { API, type ApiName, type ApiParts } from "./api.js";
import { type PageFile, pageFiles } from "./page-files.js";
import { StateStream } from "./state-stream.js";

export interface ServerParts extends ApiParts {
  readonly access: Access;
  readonly changes$: Observable<void>;
}

const MOST_BODY_BYTES = 16_384;
const HEADERS = new Map([
  [
    "content-security-policy",
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  ],
  ["x-content-type-options", "nosniff"],
  ["referrer-policy", "same-origin"],
  ["cache-control", "no-store"],
]);
/** A report has inline scripts and a policy of its own. In a sandbox it is another origin, and can move nothing. */
const REPORT_POLICY = "sandbox allow-scripts allow-modals; frame-ancestors 'none'";

function send(response: ServerResponse, status: number, { type, body }: PageFile): void {
  response.writeHead(status, { "content-type": `${type}; charset=utf-8` }).end(body);
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > MOST_BODY_BYTES) throw new Refusal(`A request has at most ${MOST_BODY_BYTES} bytes.`, 413);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new Refusal("The request is not JSON.", 400);
  }
}

class Routes {
  constructor(
    private readonly parts: ServerParts,
    private readonly files: ReadonlyMap<string, PageFile>,
    private readonly stream: StateStream,
  ) {}

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { access } = this.parts;
    const { headers, method, url = "" } = request;
    for (const [name, value] of HEADERS) response.setHeader(name, value);
    access.checkHost(headers);
    const [, path = "", query] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
    // A token may hold a plus sign, which is no space here.
    const parameters = new URLSearchParams(query?.replaceAll("+", "%2B"));
    const token = parameters.get("token");
    if (method === "GET" && path === "/" && token !== null) {
      response.writeHead(303, { location: "/", "set-cookie": access.cookiesFor(token) }).end();
      return;
    }
    access.checkToken(headers);
    if (method === "GET") return this.get(path, parameters, response);
    access.checkOrigin(headers);
    const name = path.replace(/^\/api\//, "");
    if (method !== "POST" || !Object.hasOwn(API, name)) throw new Refusal("There is no such request.", 404);
    const result = await API[name as ApiName].handle(this.parts, await readJson(request));
    send(response, 200, { type: "application/json", body: JSON.stringify({ result }) });
  }

  private async get(path: string, parameters: URLSearchParams, response: ServerResponse): Promise<void> {
    if (path === "/events") return this.stream.add(response);
    const file = path === "/report" ? await this.report(parameters.get("run") ?? "") : this.files.get(path);
    if (!file) throw new Refusal("There is no such page.", 404);
    if (path === "/report") response.setHeader("content-security-policy", REPORT_POLICY);
    send(response, 200, file);
  }

  private async report(runId: string): Promise<PageFile | undefined> {
    const body = await this.parts.resultsWorker.call("report", runId);
    return body === undefined ? undefined : { type: "text/html", body };
  }
}

function urlOf({ address, port }: AddressInfo, token: string | undefined): string {
  const name = address === "0.0.0.0" || address === "::" ? hostname() : address;
  return `http://${isIPv6(name) ? `[${name}]` : name}:${port}/${token ? `?token=${token}` : ""}`;
}

export async function serve(
  parts: ServerParts,
  { host, port }: { readonly host: string; readonly port: number },
): Promise<{ readonly url: string; close(): void }> {
  const files = await pageFiles();
  const stream = new StateStream(parts.station, parts.changes$);
  const routes = new Routes(parts, files, stream);
  const server = createServer((request, response) => {
    routes.handle(request, response).catch((error: unknown) => {
      // What is left of a refused body is not read.
      if (!request.complete) response.shouldKeepAlive = false;
      if (response.headersSent) response.destroy();
      else
        send(response, error instanceof Refusal ? error.httpStatus : 500, {
          type: "text/plain",
          body: messageOf(error),
        });
    });
  });
  const close = (): void => {
    stream.close();
    server.close();
  };
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    close();
    const problem = `Cannot listen on ${host}, port ${port}: ${messageOf(error)}. Choose another with --host or --port.`;
    throw new InputError("input.usage", problem);
  }
  return { url: urlOf(server.address() as AddressInfo, parts.access.madeUpToken), close };
}
