import { PreviewError } from "../../engine/errors.js";
import { parseCommit, shortId } from "../../engine/objects/commit.js";
import type { ObjectId, ObjectStore } from "../../engine/objects/store.js";
import type { Report, Side } from "../../engine/report.js";
import { installedRules } from "../../git/installed-rules.js";
import { openLocalRepository } from "../../git/local-repository.js";
import { runGit } from "../../git/run-git.js";
import { Previewer } from "../../parsers/previewer.js";
import { ScanTally } from "../../report/scan-summary.js";
import { terminalText } from "../../report/terminal-text.js";
import { decodeText } from "../../settings/decode-text.js";
import { EXIT } from "../exit-status.js";
import type { ReportFlags } from "../flags.js";
import { jsonLine, print, rendererFor } from "../output.js";
import { progressLine } from "../progress-line.js";
import { readSettings } from "../standing-settings.js";

export interface ScanFlags extends ReportFlags {
  stdin?: boolean;
}

/** While one merge waits for git, another can use the processor. */
const MERGES_AT_ONCE = 3;

async function listMerges(range: string, { repo, stdin }: ScanFlags): Promise<string[]> {
  const listing = stdin
    ? decodeText(Buffer.concat(await process.stdin.toArray()))
    : (await runGit(["rev-list", "--merges", "--end-of-options", range, "--"], { directory: repo })).toString();
  // The first word, so that the output of `git log --oneline` will do.
  return listing.split("\n").flatMap((line) => /\S+/.exec(line)?.[0] ?? []);
}

async function parentNames(store: ObjectStore, commit: ObjectId): Promise<Record<Side, string>> {
  const [base, head] = parseCommit(commit, (await store.read("commit", [commit]))[0]).parents.map(shortId);
  return { base, head };
}

/** Resolves to the exit status. */
export async function runScan(range: string, flags: ScanFlags): Promise<number> {
  const [repository, rules, render] = await Promise.all([
    openLocalRepository(flags.repo),
    installedRules(),
    rendererFor(flags.format),
  ]);
  try {
    const revisions = await listMerges(range, flags);
    // Today's settings, since an old merge's own base cannot know what the team has chosen to ignore since.
    const tip = flags.settings ? await repository.resolveCommit("HEAD").catch(() => undefined) : undefined;
    const { ignore, disable } = await readSettings(repository.store, tip);
    const previewer = new Previewer(repository.store);
    const replay = async (revision: string): Promise<Report | Error> => {
      try {
        const commit = await repository.resolveCommit(revision);
        return await previewer.replay(commit, {
          names: flags.format === "json" ? undefined : await parentNames(repository.store, commit),
          directoryRenames: flags.directoryRenames,
          ignore,
          disable,
          rules,
        });
      } catch (error) {
        return error instanceof Error ? error : new Error(String(error));
      }
    };
    const tally = new ScanTally();
    const progress = progressLine("Replaying merges");
    const running = revisions.slice(0, MERGES_AT_ONCE).map(replay);
    for (const [index, revision] of revisions.entries()) {
      const outcome = await (running.shift() as Promise<Report | Error>);
      if (index + MERGES_AT_ONCE < revisions.length) running.push(replay(revisions[index + MERGES_AT_ONCE]));
      let text = "";
      if (outcome instanceof Error) {
        tally.addFailure(revision, outcome.message);
        const code = outcome instanceof PreviewError ? outcome.code : "error";
        if (flags.format === "json")
          text = jsonLine({ schema: 1, commit: revision, error: { code, message: outcome.message } });
      } else if (tally.add(outcome) || flags.format === "json") {
        text =
          render(outcome, { baseName: shortId(outcome.base), headName: shortId(outcome.head) }) +
          (flags.format === "json" ? "" : "\n");
      }
      if (text !== "") progress.clear();
      if (text !== "" && !(await print(text))) break;
      progress.show(index + 1, revisions.length);
    }
    await Promise.all(running);
    progress.clear();
    // Only text shares its stream with the summary: the other formats are read by programs.
    const summary = `${tally.summary().map(terminalText).join("\n")}\n`;
    if (flags.format === "text") await print(summary);
    else process.stderr.write(summary);
    return tally.replayed === 0 && revisions.length > 0
      ? EXIT.couldNotRun
      : tally.hasFailure
        ? EXIT.trouble
        : EXIT.fine;
  } finally {
    await repository.close();
  }
}
