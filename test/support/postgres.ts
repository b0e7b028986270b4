import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

const DEBIAN_FOLDER = "/usr/lib/postgresql";

export interface Postgres {
  url(database: string): string;
  /** Through psql, so that nothing of ours stands between the test and the tables. */
  query(database: string, sql: string): Promise<string>;
  start(): Promise<void>;
  /** `crash` gives no time to finish anything, and the next start has to recover. */
  stop(how: "cleanly" | "crash"): Promise<void>;
  remove(): Promise<void>;
}

/** A server of the test's own, with its data in a new folder, on a free loopback port. It is not started. */
export async function createPostgres(): Promise<Postgres> {
  if (!existsSync(DEBIAN_FOLDER))
    throw new Error("PostgreSQL is not installed: run test/install-packages.sh");
  const bin = join(DEBIAN_FOLDER, String(Math.max(...readdirSync(DEBIAN_FOLDER).map(Number))), "bin");
  const data = mkdtempSync(join(tmpdir(), "hidbench-postgres-"));
  const account = serverAccount();
  if (account) chownSync(data, account.uid, account.gid);
  const options = { ...account, cwd: data };
  const run = promisify(execFile);
  await run(
    join(bin, "initdb"),
    ["-D", data, "-U", "bench", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"],
    options,
  );
  const port = await freePort();
  const url = (database: string): string => `postgres://bench@127.0.0.1:${port}/${database}`;
  let stopServer: ((signal: NodeJS.Signals) => Promise<unknown>) | undefined;

  const stop = async (how: "cleanly" | "crash"): Promise<void> => {
    await stopServer?.(how === "crash" ? "SIGQUIT" : "SIGINT");
    stopServer = undefined;
  };
  return {
    url,
    stop,
    query: async (database, sql) =>
      (await run(join(bin, "psql"), ["-XAtc", sql, url(database)])).stdout.trim(),
    async start() {
      const flags = ["-D", data, "-h", "127.0.0.1", "-p", String(port), "-k", ""];
      const server = spawn(join(bin, "postgres"), flags, { ...options, stdio: ["ignore", "ignore", "pipe"] });
      const exited = once(server, "exit");
      stopServer = (signal) => {
        server.kill(signal);
        return exited;
      };
      let log = "";
      await new Promise<void>((resolve, reject) => {
        server.stderr.on("data", (text) => {
          log += text;
          if (log.includes("ready to accept connections")) resolve();
        });
        exited.then(() => reject(new Error(`PostgreSQL did not start:\n${log}`)), reject);
      });
    },
    async remove() {
      await stop("crash");
      rmSync(data, { recursive: true });
    },
  };
}

/** The server refuses to run as root. */
function serverAccount(): { uid: number; gid: number } | undefined {
  const id = (flag: string): number => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  return process.getuid?.() === 0 ? { uid: id("-u"), gid: id("-g") } : undefined;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
