import { shortId } from "../engine/objects/commit.js";
import type { Finding, Report } from "../engine/report.js";
import { count, KIND_NAMES } from "./wording.js";

const LISTED = 20;

function line(commit: string, findings: readonly Finding[]): string {
  const [{ source, kind }] = findings;
  return `${shortId(commit)}  ${KIND_NAMES[kind]}: ${source}${findings.length > 1 ? `, and ${count(findings.length - 1, "other")}` : ""}`;
}

function section(heading: string, lines: readonly string[]): string[] {
  if (lines.length === 0) return [];
  const more = lines.length > LISTED ? [`and ${count(lines.length - LISTED, "other")}`] : [];
  return [
    "",
    `${heading}: ${count(lines.length, "merge")}`,
    ...[...lines.slice(0, LISTED), ...more].map((text) => `  ${text}`),
  ];
}

/** What a scan has found so far. It answers: has this happened to us? */
export class ScanTally {
  replayed = 0;
  hasFailure = false;
  #conflicted = 0;
  readonly #wrong: string[] = [];
  readonly #doubtful: string[] = [];
  readonly #corrected: string[] = [];
  readonly #failed: string[] = [];

  /** Returns whether the merge is worth showing. */
  add({ commit = "", merge, findings }: Report): boolean {
    this.replayed++;
    if (!merge.clean) this.#conflicted++;
    const loud = findings.filter(({ level }) => level !== "notice");
    const committed = loud.filter(({ outcome }) => outcome === "committed");
    const wrong = committed.filter(({ level }) => level === "failure");
    if (wrong.length > 0) this.#wrong.push(line(commit, wrong));
    else if (committed.length > 0) this.#doubtful.push(line(commit, committed));
    else if (loud.length > 0) this.#corrected.push(line(commit, loud));
    this.hasFailure ||= loud.some(({ level }) => level === "failure");
    return loud.length > 0;
  }

  addFailure(revision: string, cause: string): void {
    this.#failed.push(`${/^[0-9a-f]{40,}$/.test(revision) ? shortId(revision) : revision}  ${cause}`);
  }

  /** Plain-text lines. */
  summary(): string[] {
    const sections = [
      ...section("Put right by hand in the merge", this.#corrected),
      ...section("Committed as git guessed, and worth a look", this.#doubtful),
      ...section("Went wrong without a conflict, and committed that way", this.#wrong),
    ];
    return [
      `Replayed ${count(this.replayed, "merge")}; git reports a conflict in ${this.#conflicted.toLocaleString("en-US")}.`,
      ...section("Could not be replayed", this.#failed),
      ...(sections.length > 0 || this.replayed === 0 ? sections : ["No rename guess went wrong."]),
    ];
  }
}
