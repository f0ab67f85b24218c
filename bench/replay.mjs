// Replays every two-sided merge of some repositories beside git, and counts differences, noise and help.
// usage: node bench/replay.mjs [--mode false|conflict|true] [--every N] [--findings FILE] REPOSITORY...
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { byteString } from "../dist/src/engine/objects/path.js";
import { openLocalRepository, Previewer, rulesOfGit } from "../dist/src/index.js";
import { askGit, gitVersion } from "../test/support/oracle.mjs";
import { peoplesChoices } from "./peoples-choice.mjs";

const { values, positionals } = parseArgs({
  options: {
    mode: { type: "string", default: "false" },
    every: { type: "string", default: "1" },
    findings: { type: "string" },
  },
  allowPositionals: true,
});

const git = (directory, ...args) =>
  execFileSync("git", ["-C", directory, ...args], { encoding: "utf8", maxBuffer: 2 ** 30 }).trim();

/** Git's answers. The objects that it writes go to a scratch directory, so the repository stays as it is. */
function oracle(directory, merges) {
  const scratch = mkdtempSync(join(tmpdir(), "replay-"));
  const objects = resolve(directory, git(directory, "rev-parse", "--git-path", "objects"));
  try {
    const env = { GIT_OBJECT_DIRECTORY: scratch, GIT_ALTERNATE_OBJECT_DIRECTORIES: objects };
    return askGit(
      directory,
      merges.map(({ parents }) => parents),
      { mode: values.mode, env },
    );
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

async function replayAll(directory) {
  const repository = await openLocalRepository(directory);
  const previewer = new Previewer(repository.store);
  const merges = [];
  const counts = {
    twoSided: 0,
    unreadable: 0,
    same: 0,
    cleanAndUnchanged: 0,
    noisy: 0,
    conflicted: 0,
    fixIsClean: 0,
    editKept: 0,
    sameFile: 0,
    firmAndClean: 0,
    contradicted: 0,
  };
  const log = git(directory, "log", "--all", "--min-parents=2", "--max-parents=2", "--format=%H %T %P").split("\n");
  for (const line of log.filter((_, index) => index % Number(values.every) === 0)) {
    const [commit, tree, ...parents] = line.split(" ");
    const report = await previewer
      .replay(commit, { directoryRenames: values.mode, rules: rulesOfGit(gitVersion) })
      .catch((error) => error);
    if (!report.ancestors?.some((id) => parents.includes(id))) merges.push({ commit, tree, parents, report });
  }
  await repository.close();

  for (const [index, answer] of oracle(directory, merges).entries()) {
    const { commit, tree, report } = merges[index];
    counts.twoSided++;
    if (!answer || report instanceof Error) {
      counts.unreadable++;
      console.log(`${commit}: git ${answer ? "merges it" : "gives up"}; the engine ${report.message ?? "merges it"}`);
      continue;
    }
    const { merge, findings } = report;
    const paths = [...new Set(answer.stages.map((stage) => stage.slice(stage.indexOf("\t") + 1)))];
    const same =
      answer.clean === merge.clean &&
      (merge.clean ? answer.tree === merge.tree : `${paths}` === `${merge.conflictedPaths.map(byteString)}`);
    if (same) counts.same++;
    else console.log(`${commit}: differs from git`);
    const unchanged = answer.clean && answer.tree === tree;
    const loud = findings.filter(({ level }) => level !== "notice");
    if (unchanged) counts.cleanAndUnchanged++;
    if (unchanged && loud.length > 0) counts.noisy++;
    if (!merge.clean) counts.conflicted++;
    if (!merge.clean && report.fix?.clean) counts.fixIsClean++;
    const choices = new Map(
      merge.clean ? [] : peoplesChoices(directory, commit, report).map(({ finding, chosen }) => [finding, chosen]),
    );
    for (const finding of loud) {
      const chosen = choices.get(finding);
      if (chosen) counts.editKept++;
      if (chosen?.includes(finding.suggested)) counts.sameFile++;
      const isUnattended = chosen && finding.certainty === "firm" && finding.mergesCleanly;
      if (isUnattended) counts.firmAndClean++;
      if (isUnattended && !chosen.includes(finding.suggested)) counts.contradicted++;
      if (values.findings)
        appendFileSync(values.findings, `${JSON.stringify({ directory, commit, unchanged, chosen, ...finding })}\n`);
    }
  }
  return counts;
}

const table = {};
for (const directory of positionals) table[directory] = await replayAll(directory);
console.log(`git ${gitVersion}, merge.directoryRenames=${values.mode}`);
console.table(table);
