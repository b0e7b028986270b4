import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { buildProgram } from "../bench/cli/program.js";
import { hidbench } from "./support/hidbench-process.js";

const PAGES = ["README.md", ...readdirSync("docs", { recursive: true }).map((path) => `docs/${path}`)].filter(
  (path) => path.endsWith(".md"),
);

/** These need a database, a person, a week or a run that was cut short. Each has a system test of its own. */
const TESTED_ELSEWHERE =
  /^(station|monitor|console|selftest|resume|replay|doctor|results sync)\b|--central|duration=7d|runs\/|first-check/;
const FILE_NAME = /[\w./-]+\.(ya?ml|csv|txt|ts|ppk2|pcap|pcapng|hid)$/;

const blocksOf = (page, language) =>
  [...readFileSync(page, "utf8").matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(
    ([, block]) => block,
  );

/** Each `hidbench` line as its arguments, without comments, pipes and [optional parts]. */
const commandsIn = (text) =>
  [...text.matchAll(/^\s*(?:npx )?hidbench ([^#|>\n]+)/gm)].map(([, words]) =>
    words
      .replace(/\[.*?\]/g, "")
      .trim()
      .split(/\s+/),
  );

const allCommands = (command) => [command, ...command.commands.flatMap(allCommands)];

function helpOf(command) {
  let help = "";
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return help;
}

/** Rejects if the real command line would refuse the words. Nothing is run. */
function parse(args) {
  const program = buildProgram();
  for (const command of allCommands(program).slice(1)) {
    if (command.commands.length === 0) command.action(() => {});
    command.configureOutput({ writeErr: () => {} });
  }
  return program.parseAsync(args, { from: "user" });
}

describe.each(PAGES)("%s", (page) => {
  it("links only to files and headings that exist", () => {
    const targets = [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)];
    const anchorsOf = (path) =>
      [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    const broken = targets.filter(([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  const commands = blocksOf(page, "sh").flatMap(commandsIn);
  if (commands.length === 0) return;

  it("shows commands that work", async () => {
    const cwd = mkdtempSync(join(tmpdir(), "hidbench-docs-"));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    cpSync("examples", join(cwd, "examples"), { recursive: true });
    for (const block of blocksOf(page, "ts")) {
      const name = /^\/\/ ([\w-]+\.ts)\n/.exec(block)?.[1];
      if (name) writeFileSync(join(cwd, name), block);
    }
    for (const args of commands) {
      await expect(parse(args), args.join(" ")).resolves.toBeDefined();
      const inputs = args
        .filter((_, index) => args[index - 1] !== "--to")
        .flatMap((word) => FILE_NAME.exec(word)?.[0] ?? []);
      const needsReadersFile = inputs.some((file) => !existsSync(join(cwd, file)));
      if (needsReadersFile || TESTED_ELSEWHERE.test(args.join(" "))) continue;
      const { status, stderr } = await hidbench(args, { cwd });
      expect(status, `${args.join(" ")}\n${stderr.slice(-500)}`).toBe(args.includes("--fault") ? 1 : 0);
    }
  });
});

it.each(allCommands(buildProgram()).map((command) => [command.name(), command]))(
  "the help of %s has examples that the command line takes",
  async (_, command) => {
    const examples = commandsIn(helpOf(command).split(/^Examples?:/m)[1] ?? "");
    expect(examples).not.toEqual([]);
    for (const args of examples) await expect(parse(args), args.join(" ")).resolves.toBeDefined();
  },
);
