import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { shortId } from "../../engine/objects/commit.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { type Checkout, CheckoutRefusal } from "./checkout.js";

const LISTS = { rebase: "rebase-merge/git-rebase-todo", "cherry-pick": "sequencer/todo" } as const;

export const SERIES_DIRECTORIES = Object.values(LISTS).map((list) => dirname(list));

/** The list on which a line is already repeated, by `strategy-prelude.sh`. */
const REPEATED_ON = "MERGE_PREVIEW_REPEATED_ON";

const PICK = /^(?:p|pick|r|reword|e|edit|s|squash|f|fixup)(?: -[cC])? ([0-9a-f]{4,})\b/;
const MERGE = /^m(?:erge)? (?:-[cC] \S+ )?(\S+)/;
const MOVES_HEAD = /^(t|reset|m|merge|revert) /;

function edit(file: string, change: (list: string) => string): void {
  // By a rename, so that a full disk cannot cut the list short.
  writeFileSync(`${file}.retry`, change(readFileSync(file, "latin1")), "latin1");
  renameSync(`${file}.retry`, file);
}

const dropFirstLine = (file: string): void => edit(file, (list) => list.slice(list.indexOf("\n") + 1));

/**
 * The line that a rebase or a series of cherry-picks is carrying out. Git counts it as done before the strategy runs,
 * so after a refusal or a signal `--continue` would drop it. It is therefore listed once more until the step is made.
 */
export class ListedStep {
  private constructor(
    readonly checkout: Checkout,
    readonly command: keyof typeof LISTS,
    readonly line: string,
  ) {}

  /** Undefined if no list has this step. `picked` is absent for a merge. */
  static hold(checkout: Checkout, picked: ObjectId | undefined): ListedStep | undefined {
    const repeatedOn = process.env[REPEATED_ON];
    delete process.env[REPEATED_ON];
    const linesOf = (name: string): string[] =>
      checkout.hasState(name) ? readFileSync(checkout.stateFile(name), "latin1").trimEnd().split("\n") : [""];
    const isThisStep = (line: string): boolean =>
      picked ? picked.startsWith(PICK.exec(line)?.[1] ?? "none") : MERGE.test(line);
    const step = [
      new ListedStep(checkout, "cherry-pick", linesOf(LISTS["cherry-pick"])[0]),
      new ListedStep(checkout, "rebase", linesOf("rebase-merge/done").at(-1) as string),
    ].find(({ line }) => isThisStep(line));
    if (step && LISTS[step.command] === repeatedOn) return step;
    if (step) edit(step.#file, (list) => `${step.line}\n${list}`);
    if (Object.values<string | undefined>(LISTS).includes(repeatedOn))
      dropFirstLine(checkout.stateFile(repeatedOn as string));
    return step;
  }

  get #file(): string {
    return this.checkout.stateFile(LISTS[this.command]);
  }

  /** Git removes it when the series is over. */
  get directory(): string {
    return dirname(this.#file);
  }

  /** What the line calls the commit that it merges. */
  get mergedLabel(): string | undefined {
    return MERGE.exec(Buffer.from(this.line, "latin1").toString())?.[1];
  }

  /** The commits that come next, as far as each is applied to the one before. Their ids may be abbreviated. */
  get upcoming(): string[] {
    // A series of cherry-picks keeps the current line on its list anyway.
    const lines = readFileSync(this.#file, "latin1")
      .split("\n")
      .slice(this.command === "rebase" ? 1 : 2);
    const end = lines.findIndex((line) => MOVES_HEAD.test(line));
    return lines.slice(0, end < 0 ? undefined : end).flatMap((line) => PICK.exec(line)?.[1] ?? []);
  }

  /**
   * Under any strategy but its default, git refuses to redo a merge of unrelated histories, and does so before the
   * strategy runs. `--continue` then drops that history. So the rebase must not get that far.
   */
  async refuseUnrelatedMerge(): Promise<void> {
    const { checkout } = this;
    const list = readFileSync(this.#file, "latin1");
    if (!/^(t|reset) \[new root\]/m.test(`${checkout.readState("rebase-merge/done")}${list}`)) return;
    for (const [, merge] of list.matchAll(/^m(?:erge)? -[cC] ([0-9a-f]+) /gm)) {
      if ((await checkout.gitOrNull(["merge-base", `${merge}^1`, `${merge}^2`])) !== null) continue;
      throw new CheckoutRefusal(
        `${shortId(merge)} merges an unrelated history, which git would drop under any strategy but its own.\n` +
          "Run git rebase --abort, rebase without -s follow, and use merge-preview resolve wherever git stops.",
      );
    }
  }

  /** The step is in the checkout. */
  release(): void {
    dropFirstLine(this.#file);
  }
}
