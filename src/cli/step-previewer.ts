import type { Hint } from "../engine/hints/hint.js";
import type { Path } from "../engine/objects/path.js";
import type { Preview, PreviewOptions } from "../engine/options.js";
import type { Finding, Report } from "../engine/report.js";
import { Checkout, CheckoutRefusal } from "../git/checkout/checkout.js";
import { ContentMerger } from "../git/checkout/content-merges.js";
import { pathsOf } from "../git/checkout/entries.js";
import { directoryRenamesOf, isOn } from "../git/checkout/merge-settings.js";
import type { Step } from "../git/checkout/step.js";
import type { StepOptions } from "../git/checkout/stop.js";
import type { Result } from "../git/checkout/writer.js";
import { installedRules } from "../git/installed-rules.js";
import { type LocalRepository, openLocalRepository } from "../git/local-repository.js";
import { Previewer } from "../parsers/previewer.js";
import { hintRefusal } from "./given-hints.js";
import { readSettings, withoutIdleStanding } from "./standing-settings.js";

/** The checkout that a command works in, and its objects. */
export interface Workplace {
  checkout: Checkout;
  repository: LocalRepository;
}

/** A step under some hints. */
export interface Outcome {
  report: Report;
  result: Result;
}

/** `standing: false` leaves out the hints of the settings file. */
export type StepPreviewer = (hints: readonly Hint[], options?: { standing: boolean }) => Promise<Outcome>;

export async function inCheckout<Value>(work: (workplace: Workplace) => Promise<Value>): Promise<Value> {
  const checkout = await Checkout.open(".");
  const repository = await openLocalRepository(checkout.root);
  try {
    return await work({ checkout, repository });
  } finally {
    await repository.close();
  }
}

/** Base is the branch that stays put: the one merged in, or the one that commits are applied to. */
function sidesOf({
  command,
  ours,
  theirs,
  labels,
  names,
}: Step): Pick<PreviewOptions, "base" | "head" | "firstParent" | "labels" | "names"> {
  const place = <Value>(mine: Value, other: Value): { base: Value; head: Value } =>
    command === "merge" ? { base: other, head: mine } : { base: mine, head: other };
  return {
    ...place(ours, theirs),
    firstParent: command === "merge" ? "head" : "base",
    labels: place("HEAD", labels.theirs),
    names: place(names.ours, names.theirs),
  };
}

/** Edits are carried by words, which no driver sees. So that is never suggested for a file that has one. */
async function carriedPastDrivers({ findings }: Report, merger: ContentMerger): Promise<Path[]> {
  const carrying = findings.filter(({ kind, hint }) => kind === "moved-code" || hint?.startsWith("follow "));
  const placesOf = ({ source, suggested, moves = [] }: Finding): Path[] => [
    source,
    suggested ?? source,
    ...pathsOf(moves),
  ];
  const driven = await merger.pathsWithDrivers(carrying.flatMap(placesOf));
  return carrying.filter((finding) => placesOf(finding).some((path) => driven.has(path))).map(({ source }) => source);
}

/** Previews the step as this checkout's git would make it, and stores each result's objects. */
export async function stepPreviewer(
  { checkout, repository }: Workplace,
  step: Step,
  options: StepOptions & { allowUnrelatedHistories?: boolean },
): Promise<StepPreviewer> {
  const sides = sidesOf(step);
  const [settings, directoryRenames, rules, renormalize] = await Promise.all([
    readSettings(repository.store, options.settings ? sides.base : undefined),
    directoryRenamesOf(checkout),
    installedRules(),
    options.renormalize ?? isOn(checkout, "merge.renormalize"),
  ]);
  const merger = new ContentMerger({ checkout, repository, step, renormalize });
  const previewer = new Previewer(merger.store);
  return async (hints, { standing: withStanding } = { standing: true }) => {
    const standing = withStanding ? settings : { ...settings, hints: [] };
    const previewIgnoring = (sources: readonly Path[]): Promise<Preview> =>
      previewer.preview({
        ...sides,
        ancestors: step.ancestors,
        hints: [...standing.hints, ...hints],
        ignore: [...standing.ignore, ...sources.map((path) => path.replace(/[*?[\]{}()!@+|"\\]/g, "\\$&"))],
        allowUnrelatedHistories: options.allowUnrelatedHistories ?? true,
        directoryRenames,
        rules,
      });
    const first = await previewIgnoring([]);
    const barred = await carriedPastDrivers(first.report, merger);
    const preview = barred.length > 0 ? await previewIgnoring(barred) : first;
    await repository.write(preview.objects);
    const report = withoutIdleStanding(preview.report, standing);
    const { tree, clean, conflicts } = report.corrected ?? report.merge;
    return { report, result: await merger.finish({ tree, clean, stages: preview.stages }, conflicts) };
  };
}

export function refuseUnfitHints({ report }: Outcome): void {
  const refusal = hintRefusal(report);
  if (refusal) throw new CheckoutRefusal(refusal);
}

/** What a person must still decide. A finding that a hint overrules is cured by the result. */
export const openFindings = ({ findings }: Report): Finding[] =>
  findings.filter(({ status, level }) => status === "open" && level !== "notice");

export const hasOpenFailure = (report: Report): boolean =>
  openFindings(report).some(({ level }) => level === "failure");

/** The hints that fit, with each `accept` spelled out. */
export const hintsTaken = ({ hints }: Report): string[] =>
  [
    ...new Set(
      hints.flatMap(({ hint, status, expandsTo }) => (status === "invalid" ? [] : (expandsTo ?? hint))).reverse(),
    ),
  ].reverse();
