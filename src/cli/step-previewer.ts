import type { Hint } from "../engine/hints/hint.js";
import type { Path } from "../engine/objects/path.js";
import type { GitObject, ObjectId, ObjectStore } from "../engine/objects/store.js";
import type { Preview, PreviewOptions } from "../engine/options.js";
import type { Finding, Report } from "../engine/report.js";
import { CheckoutRefusal } from "../git/checkout/checkout.js";
import { ContentMerger } from "../git/checkout/content-merges.js";
import type { Result } from "../git/checkout/entries.js";
import { directoryRenamesOf } from "../git/checkout/merge-settings.js";
import type { Sides, Step } from "../git/checkout/step.js";
import type { StepOptions } from "../git/checkout/stop.js";
import type { Workplace } from "../git/checkout/workplace.js";
import { extendStore, withObjects } from "../git/extend-store.js";
import { rulesOfInstalled } from "../git/installed-rules.js";
import { Previewer } from "../parsers/previewer.js";
import { barredByDrivers } from "./barred-by-drivers.js";
import { hintRefusal } from "./given-hints.js";
import { readSettings, withoutIdleStanding } from "./standing-settings.js";

/** A step under some hints. */
export interface Outcome {
  report: Report;
  result: Result;
  /** Where git made the result: its line on each conflict. */
  gitsMessages?: readonly string[];
  /** Where git did not do as the engine expected, so that the result is git's, uncorrected. */
  disputed?: readonly Path[];
}

/** `standing: false` leaves out the hints of the settings file. */
export type StepPreviewer = (hints: readonly Hint[], options?: { standing: boolean }) => Promise<Outcome>;

/** Base is the branch that stays put: the one merged in, or the one that commits are applied to. */
function requestOf({ command, ours, theirs, ancestors, labels, names }: Sides & Partial<Step>): PreviewOptions {
  const place = <Value>(mine: Value, other: Value): { base: Value; head: Value } =>
    command === "merge" ? { base: other, head: mine } : { base: mine, head: other };
  return {
    ...place(ours, theirs),
    ancestors,
    firstParent: command === "merge" ? "head" : "base",
    labels: labels && place(labels.ours ?? "HEAD", labels.theirs),
    names: names && place(names.ours, names.theirs),
  };
}

/** The engine, set to merge as this checkout's git does. */
export class StepEngine {
  readonly #imagined = new Map<ObjectId, GitObject>();
  readonly #store: ObjectStore;
  readonly #previewer: Previewer;
  /** Set while git is to combine the files that have rules of their own. */
  #merger: ContentMerger | undefined;

  private constructor(
    readonly workplace: Workplace,
    readonly options: StepOptions,
    readonly renormalize: boolean,
    readonly shared: Partial<PreviewOptions>,
  ) {
    this.#store = extendStore(withObjects(workplace.repository.store, this.#imagined), {
      mergeContents: async (merges, made) => this.#merger?.mergeContents(merges, made) ?? [],
    });
    this.#previewer = new Previewer(this.#store);
  }

  static async open(
    workplace: Workplace,
    { allowUnrelatedHistories = true, ...options }: StepOptions & { allowUnrelatedHistories?: boolean },
  ): Promise<StepEngine> {
    const { checkout } = workplace;
    const [directoryRenames, version, byDefault = false] = await Promise.all([
      directoryRenamesOf(checkout),
      checkout.gitVersion(),
      checkout.isOn("merge.renormalize"),
    ]);
    const shared = { allowUnrelatedHistories, directoryRenames, rules: rulesOfInstalled(version) };
    return new StepEngine(workplace, options, options.renormalize ?? byDefault, shared);
  }

  /** Lets `glance` read objects that the repository does not have. */
  imagine(objects: readonly GitObject[]): void {
    for (const object of objects) this.#imagined.set(object.id, object);
  }

  /** A preview that merges every file as text, and so runs no driver and writes nothing. */
  glance(sides: Sides, hints: readonly Hint[]): Promise<Preview> {
    this.#merger = undefined;
    return this.#preview(sides, hints, true, []);
  }

  /** Previews the step with its drivers and options, and stores each result's objects. */
  previewerOf(step: Step): StepPreviewer {
    const { workplace, options, renormalize } = this;
    const merger = new ContentMerger({ ...workplace, step, options: { ...options, renormalize } });
    return async (hints, { standing } = { standing: true }) => {
      this.#merger = merger;
      const first = await this.#preview(step, hints, standing, []);
      const barred = await barredByDrivers(workplace, first.report);
      const { report, objects, stages } =
        barred.length > 0 ? await this.#preview(step, hints, standing, barred) : first;
      await workplace.repository.write(objects);
      const { tree, clean, conflicts } = report.corrected ?? report.merge;
      return { report, result: await merger.withCarriedConflictsRedone({ tree, clean, stages }, conflicts) };
    };
  }

  async #preview(sides: Sides, hints: readonly Hint[], standing: boolean, ignored: readonly Path[]): Promise<Preview> {
    const request = requestOf(sides);
    const read = await readSettings(this.#store, this.options.settings ? request.base : undefined);
    const settings = standing ? read : { ...read, hints: [] };
    const preview = await this.#previewer.preview({
      ...this.shared,
      ...request,
      hints: [...settings.hints, ...hints],
      disable: settings.disable,
      ignore: [...settings.ignore, ...ignored.map((path) => path.replace(/[*?[\]{}()!@+|"\\]/g, "\\$&"))],
    });
    return { ...preview, report: withoutIdleStanding(preview.report, settings) };
  }
}

export function refuseUnfitHints(report: Report): void {
  const refusal = hintRefusal(report);
  if (refusal) throw new CheckoutRefusal(refusal);
}

/** There is nothing to correct, to ask or to warn of, so git's own result is the step's. */
export const hasNothingToSay = (report: Report): boolean =>
  report.fix === null &&
  openFindings(report).length === 0 &&
  report.hints.every(({ status, expandsTo }) => (expandsTo ? expandsTo.length === 0 : status === "idle"));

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
