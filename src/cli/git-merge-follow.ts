// The merge strategy `follow`, which git finds on PATH by this name. It starts with `strategy-prelude.sh`.
import { EXIT } from "./exit-status.js";
import { printError } from "./print-error.js";
import { readStrategyArguments } from "./strategy-arguments.js";

const USAGE = `This is the merge strategy "follow", which git runs:

  git rebase -s follow [-X 'hint=HINT']... BASE
  git merge -s follow [-X 'hint=HINT']... BRANCH
  git cherry-pick --strategy=follow [-X 'hint=HINT']... COMMIT`;

const words = process.argv.slice(2);
const call = readStrategyArguments(words);
if (call) {
  try {
    process.exitCode = await (await import("./commands/follow.js")).runFollow(call);
  } catch (error) {
    // Node's own status for an error, 1, would tell git that the merge was made.
    printError(error);
    process.exitCode = EXIT.couldNotRun;
  }
} else if (words.length === 1 && ["-h", "--help"].includes(words[0])) {
  console.log(USAGE);
} else {
  console.error(USAGE);
  process.exitCode = EXIT.couldNotRun;
}
