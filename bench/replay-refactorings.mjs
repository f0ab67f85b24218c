// Checks each past commit that moved code as a pull request on its parent, and lists the changes that it seems to undo.
// usage: node bench/replay-refactorings.mjs [--every N] REPOSITORY...
import { execFileSync } from "node:child_process";
import { parseArgs } from "node:util";
import { openLocalRepository, Previewer } from "../dist/src/index.js";

const { values, positionals } = parseArgs({
  options: { every: { type: "string", default: "1" } },
  allowPositionals: true,
});

/** Git's own pairing picks the refactorings: a renamed file that changed, or a file of which 30% was copied from one that changed. */
function refactoringsOf(directory) {
  const format = ["--format=%x00%H %P", "--name-status", "--diff-filter=RC", "-M30%", "-C30%", "-l400"];
  const log = execFileSync("git", ["-C", directory, "log", "HEAD", "--no-merges", ...format], {
    encoding: "utf8",
    maxBuffer: 2 ** 30,
    stdio: ["ignore", "pipe", "ignore"],
  });
  return log
    .split("\0")
    .filter((entry) => /^[RC]0\d\d\t/m.test(entry))
    .map((entry) => entry.split("\n")[0].split(" "));
}

for (const directory of positionals) {
  const repository = await openLocalRepository(directory);
  const previewer = new Previewer(repository.store);
  const commits = refactoringsOf(directory).filter((_, index) => index % Number(values.every) === 0);
  let warned = 0;
  for (const [head, base] of commits) {
    const { findings } = (await previewer.preview({ base, head })).report;
    if (findings.length > 0) warned++;
    for (const { source, passages } of findings) console.log(JSON.stringify({ directory, head, source, passages }));
  }
  await repository.close();
  console.log(`${directory}: ${warned} of ${commits.length} refactorings draw a warning`);
}
