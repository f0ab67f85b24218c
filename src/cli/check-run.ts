import { setFlagsFromString } from "node:v8";
import { installedRules } from "../git/installed-rules.js";
import { openLocalRepository } from "../git/local-repository.js";
import type { CheckFlags } from "./check.js";
import { EXIT } from "./exit-status.js";
import { hintRefusal, hintsOf } from "./given-hints.js";
import { print, rendererFor } from "./output.js";

/** Resolves to the exit status. */
export async function runCheck(baseName: string, headName: string, flags: CheckFlags): Promise<number> {
  // A check is over in a second or so. Code that is optimized more simply, and less of it, arrives in time to be of use.
  setFlagsFromString("--no-turbo-inlining --interrupt-budget=300000 --no-parallel-scavenge");
  const hints = hintsOf(flags);
  // The engine loads while git starts.
  const [repository, rules, render, { previewMerge }] = await Promise.all([
    openLocalRepository(flags.repo),
    installedRules(),
    rendererFor(flags.format),
    import("../engine/preview.js"),
  ]);
  try {
    const preview = await previewMerge(repository.store, {
      base: await repository.resolveCommit(baseName),
      head: await repository.resolveCommit(headName),
      hints,
      directoryRenames: flags.directoryRenames,
      allowUnrelatedHistories: flags.allowUnrelatedHistories,
      labels: { base: baseName, head: headName },
      rules,
    });
    const { report } = preview;
    const refusal = hintRefusal(report);
    if (refusal) throw new Error(refusal);
    if (flags.write) await repository.write(preview.objects);
    await print(render(report, { baseName, headName }));
    return !report.merge.clean || report.findings.some(({ level }) => level === "failure") ? EXIT.trouble : EXIT.fine;
  } finally {
    await repository.close();
  }
}
