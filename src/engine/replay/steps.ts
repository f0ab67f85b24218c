import { Audit } from "../audit/audit.js";
import { ensure } from "../collections.js";
import { guessesOf } from "../merge/merge-trees.js";
import { OURS } from "../merge/sides.js";
import type { Commit } from "../objects/commit.js";
import type { ObjectId } from "../objects/store.js";
import type { Series, Stretch } from "./series.js";
import { Survey } from "./survey.js";

/** A step in which git weighs this many of base's files is too costly to repeat for each commit. */
const MANY_CANDIDATES = 200;
/** A survey costs as much as a step, so it pays only for this many commits, the first included. */
const WORTH_A_SURVEY = 3;
/** Once the steps that are kept hold this share of the limit on tree entries, further ones keep only their guesses. */
const KEPT_SHARE = 1 / 8;

/** Whether a step weighed many files, and may be followed by another. */
function isCostly({ merge: { pairings, result }, drafts }: Audit): boolean {
  const { sources, destinations } = pairings[OURS].candidates;
  return sources.length + destinations.length >= MANY_CANDIDATES && (result.clean || drafts.length > 0);
}

/** The audited steps of a series. Hints send it through other trees, so a commit may have several. */
export class Steps {
  readonly #steps = new Map<string, Promise<Audit>>();
  #survey: { stretch: Stretch; survey: Survey } | undefined;
  #entries = 0;

  constructor(readonly series: Series) {}

  apply(pick: Commit, onto: ObjectId): Promise<Audit> {
    return ensure(this.#steps, `${pick.id} ${onto}`, async () => {
      const stretch = this.series.stretchOf(pick);
      const surveyed = this.#survey?.stretch === stretch ? this.#survey.survey : undefined;
      const known = await surveyed?.step(pick, onto);
      if (known) return known;

      const audit = await this.series.audit({ first: pick, last: pick }, onto);
      const rest = { first: pick, last: stretch.last };
      if (!surveyed && isCostly(audit) && this.series.picksIn(rest).length >= WORTH_A_SURVEY)
        this.#survey = { stretch, survey: await Survey.of(this.series, rest, onto) };
      this.#entries += audit.merge.walk.entries;
      const isFull = this.#entries > KEPT_SHARE * this.series.workspace.limits.treeEntries;
      return isFull ? this.#lighten(audit, pick, onto) : audit;
    });
  }

  async #lighten(
    { merge, drafts, boundsReached, isIgnored, disabled }: Audit,
    pick: Commit,
    onto: ObjectId,
  ): Promise<Audit> {
    const light = new Audit(await this.series.merge({ first: pick, last: pick }, onto, guessesOf(merge)));
    Object.assign(light, { drafts, isIgnored, disabled });
    for (const bound of boundsReached) light.boundsReached.add(bound);
    return light;
  }
}
