import type { Method } from "../../engine/report.js";
import { installedRules } from "../../git/installed-rules.js";
import { openLocalRepository } from "../../git/local-repository.js";
import { DIFF_BYTES } from "../../report/check-context.js";
import { EXIT } from "../exit-status.js";
import type { HintFlags, ReportFlags } from "../flags.js";
import { hintRefusal, hintsOf } from "../given-hints.js";
import { print, rendererFor } from "../output.js";
import { defaultBase, lastingName } from "../side-names.js";
import { readSettings, warnOfUnknownPaths, withoutIdleStanding } from "../standing-settings.js";

export interface CheckFlags extends ReportFlags, HintFlags {
  method: Method;
  allowUnrelatedHistories?: boolean;
  write?: boolean;
  verbose?: boolean;
}

/** Resolves to the exit status. */
export async function runCheck(typedBase: string | undefined, typedHead: string, flags: CheckFlags): Promise<number> {
  const hints = hintsOf(flags);
  const forPeople = flags.format !== "json";
  const nameOf = async (revision: string): Promise<string> =>
    forPeople ? lastingName(flags.repo, revision) : revision;
  // The engine loads while git starts.
  const [repository, rules, render, headName, { previewMerge }] = await Promise.all([
    openLocalRepository(flags.repo),
    installedRules(),
    rendererFor(flags.format, flags.verbose),
    nameOf(typedHead),
    import("../../parsers/previewer.js"),
  ]);
  try {
    const isCommit = (revision: string): Promise<boolean> =>
      repository.resolveCommit(revision).then(Boolean, () => false);
    const baseRevision = typedBase ?? (await defaultBase(flags.repo, isCommit));
    const base = await repository.resolveCommit(baseRevision);
    const [head, baseName, standing] = await Promise.all([
      repository.resolveCommit(typedHead),
      nameOf(baseRevision),
      readSettings(repository.store, flags.settings ? base : undefined),
    ]);
    const preview = await previewMerge(repository.store, {
      base,
      head,
      method: flags.method,
      hints: [...standing.hints, ...hints],
      ignore: standing.ignore,
      disable: standing.disable,
      directoryRenames: flags.directoryRenames,
      allowUnrelatedHistories: flags.allowUnrelatedHistories,
      labels: { base: baseRevision, head: typedHead },
      names: forPeople ? { base: baseName, head: headName } : undefined,
      diffBytes: ["text", "markdown"].includes(flags.format) ? DIFF_BYTES : undefined,
      rules,
    });
    await warnOfUnknownPaths(flags.repo, standing, [base, head], repository.store);
    const report = withoutIdleStanding(preview.report, standing);
    const refusal = hintRefusal(report);
    if (refusal) throw new Error(refusal);
    if (flags.write) await repository.write(preview.objects);
    await print(render(report, { baseName, headName }));
    return !report.merge.clean || report.findings.some(({ level }) => level === "failure") ? EXIT.trouble : EXIT.fine;
  } finally {
    await repository.close();
  }
}
