import type { ObjectId } from "../../engine/objects/store.js";
import { installedRules } from "../../git/installed-rules.js";
import { type LocalRepository, openLocalRepository } from "../../git/local-repository.js";
import { runGit } from "../../git/run-git.js";
import type { Branch, BranchImpact } from "../../impact/impact.js";
import { judgeBranches, unreadable } from "../../impact/judge-branches.js";
import { land } from "../../impact/landing.js";
import { impactMarkdown, impactText } from "../../impact/tables.js";
import { inProcessEngine } from "../../runner/in-process-engine.js";
import { EXIT } from "../exit-status.js";
import type { ReportFlags } from "../flags.js";
import { jsonLine, print } from "../output.js";
import { progressLine } from "../progress-line.js";
import { readSettings } from "../standing-settings.js";

/** The local and remote branches that have a commit which neither of these has. */
async function unmergedBranches(directory: string, base: ObjectId, head: ObjectId): Promise<Branch[]> {
  const list = async (...filters: string[]): Promise<Branch[]> => {
    const format = "--format=%(refname:short) %(objectname) %(symref)";
    const listing = await runGit(["for-each-ref", format, ...filters, "refs/heads", "refs/remotes"], { directory });
    return [...listing.toString().matchAll(/^([^ \n]+) (\w+) $/gm)].map(([, ref, tip]) => ({ ref, head: tip }));
  };
  // Asked for the unmerged ones, git would pass over a branch whose commit it cannot read.
  const [all, merged] = await Promise.all([list(), list(`--merged=${base}`, `--merged=${head}`)]);
  const landed = new Set(merged.map((branch) => branch.head));
  return all.filter((branch) => !landed.has(branch.head));
}

async function resolveEach(repository: LocalRepository, refs: readonly string[]): Promise<(Branch | BranchImpact)[]> {
  const resolved: (Branch | BranchImpact)[] = [];
  for (const ref of new Set(refs)) {
    const head = await repository.resolveCommit(ref).catch(unreadable);
    resolved.push(typeof head === "string" ? { ref, head } : { ref, head: null, ...head });
  }
  return resolved;
}

/** Resolves to the exit status. */
export async function runImpact(
  baseName: string,
  headName: string,
  refs: string[],
  flags: ReportFlags,
): Promise<number> {
  const [repository, rules] = await Promise.all([openLocalRepository(flags.repo), installedRules()]);
  const progress = progressLine("Previewing branches");
  try {
    const [base, head] = [await repository.resolveCommit(baseName), await repository.resolveCommit(headName)];
    const engine = inProcessEngine();
    const merging = { directoryRenames: flags.directoryRenames, rules };
    const landed = await land(engine, repository.store, { ...merging, base, head });
    // A refactoring may bring standing hints of its own.
    const standing = await readSettings(landed.store, flags.settings ? landed.commit : undefined);
    const named =
      refs.length > 0 ? await resolveEach(repository, refs) : await unmergedBranches(flags.repo, base, head);
    const readable = named.filter((each): each is Branch => !("error" in each));
    const judged = await judgeBranches(
      engine,
      landed,
      readable,
      { ...merging, ...standing },
      { onProgress: progress.show },
    );
    const rest = judged.branches.values();
    const impact = {
      ...judged,
      branches: named.map((each) => ("error" in each ? each : (rest.next().value as BranchImpact))),
    };
    progress.clear();
    const render = flags.format === "json" ? jsonLine : flags.format === "markdown" ? impactMarkdown : impactText;
    await print(render(impact, { baseName, headName }));
    return EXIT.fine;
  } finally {
    progress.clear();
    await repository.close();
  }
}
