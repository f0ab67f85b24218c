#!/usr/bin/env node
// The merge strategy `follow`, which git finds on PATH by this name. The build puts `strategy-prelude.sh` first.
import { EXIT } from "./exit-status.js";
import { runForeseen } from "./foreseen-step.js";
import { printError } from "./print-error.js";
import { readStrategyArguments } from "./strategy-arguments.js";

const USAGE = `This is the merge strategy "follow", which git runs:

  git rebase -s follow [-X 'hint=HINT']... BASE
  git merge -s follow [-X 'hint=HINT']... BRANCH
  git cherry-pick --strategy=follow [-X 'hint=HINT']... COMMIT`;

async function main(words: readonly string[]): Promise<number> {
  const given = readStrategyArguments(words);
  if (given) return runForeseen(given) ?? (await import("./commands/follow.js")).runFollow(given);
  const asked = words.length === 1 && ["-h", "--help"].includes(words[0]);
  (asked ? console.log : console.error)(USAGE);
  return asked ? EXIT.fine : EXIT.couldNotRun;
}

// The prelude hides this from Node alone. A driver or a filter may need it.
if (process.env.MERGE_PREVIEW_CERTIFICATES) process.env.NODE_EXTRA_CA_CERTS = process.env.MERGE_PREVIEW_CERTIFICATES;
delete process.env.MERGE_PREVIEW_CERTIFICATES;

// Node's own status for an error, 1, would tell git that the merge was made.
process.exitCode = EXIT.couldNotRun;
main(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
}, printError);
