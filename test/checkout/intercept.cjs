// Loaded into the commands with NODE_OPTIONS, to see and to disturb their runs of git.
const childProcess = require("node:child_process");
const { appendFileSync, readFileSync } = require("node:fs");

const { INTERCEPT_LOG, INTERCEPT_AT, INTERCEPT_FAULT, INTERCEPT_NO_MERGE_TREE, INTERCEPT_PLATFORM } = process.env;

/** Each says whether the run of git is to fail. A process id of 0 is the whole group, as for a terminal's Ctrl-C. */
const FAULTS = {
  failure: () => true,
  "Ctrl-C": () => !process.kill(0, "SIGINT"),
  "a power cut": () => !process.kill(0, "SIGKILL"),
  "a killed strategy": () => !process.kill(process.pid, "SIGKILL"),
};

function reach(moment) {
  if (!INTERCEPT_LOG) return false;
  appendFileSync(INTERCEPT_LOG, `${moment}\n`);
  const reached = readFileSync(INTERCEPT_LOG, "utf8").split("\n").length - 2;
  return String(reached) === INTERCEPT_AT && FAULTS[INTERCEPT_FAULT]();
}

if (reach("start")) process.exit(134);
if (INTERCEPT_PLATFORM) Object.defineProperty(process, "platform", { value: INTERCEPT_PLATFORM });

const { spawn } = childProcess;
childProcess.spawn = (program, args, options) => {
  const command = args.find((word, at) => !word.startsWith("-") && !/^-[cC]$/.test(args[at - 1]));
  if (command === "merge-tree" && INTERCEPT_NO_MERGE_TREE) return spawn("sh", ["-c", "exit 129"], options);
  return reach(command) ? spawn("sh", ["-c", "exit 128"], options) : spawn(program, args, options);
};
require("node:module").syncBuiltinESMExports();
