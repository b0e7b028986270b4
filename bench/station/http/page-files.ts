import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { CODE_FOLDER, FROM_SOURCE } from "../../code-folder.js";
import buildOptions from "../page/build-options.json" with { type: "json" };

export interface PageFile {
  readonly type: string;
  readonly body: string;
}

const SHELL = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>hidbench station</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/station.css">
<script type="module" src="/station.js"></script>
<body><noscript>The station's page needs JavaScript.</noscript></body>
</html>
`;

/** Run from source there is no bundle, so one is made in memory. */
async function bundleReader(): Promise<(name: string) => string> {
  if (!FROM_SOURCE) return (name) => readFileSync(new URL(`./assets/${name}`, import.meta.url), "utf8");
  // Named indirectly, so that the package does not come to depend on it.
  const bundler = "esbuild";
  const { build }: typeof import("esbuild") = await import(bundler);
  const absWorkingDir = CODE_FOLDER;
  const { outputFiles } = await build({
    ...(buildOptions as object),
    absWorkingDir,
    outdir: "assets",
    write: false,
  });
  return (name) => outputFiles.find(({ path }) => basename(path) === name)?.text ?? "";
}

/** By path. They are read once, so no request touches the disk. */
export async function pageFiles(): Promise<ReadonlyMap<string, PageFile>> {
  const read = await bundleReader();
  return new Map([
    ["/", { type: "text/html", body: SHELL }],
    ["/station.js", { type: "text/javascript", body: read("station.js") }],
    ["/station.css", { type: "text/css", body: read("station.css") }],
  ]);
}
