#!/usr/bin/env node
import { afterOutput } from "./output.js";
import { runProgram } from "./program.js";

process.exitCode = await runProgram(process.argv);

// A step that hung may have left a timer or socket behind, which would keep the process alive.
afterOutput(() => setTimeout(() => process.exit(), 500).unref());
