import { STATUS_NAME } from "../github/checks/commit-statuses.js";
import { hasStatus, RateLimited, Unsupported } from "../github/client/errors.js";
import { safeMessage } from "../github/client/redact.js";
import { Postponed } from "../queue/backend.js";
import type { Task } from "../queue/job.js";
import type { RenderedCheck } from "../report/check-run.js";
import { escapeMarkdown, paragraphs } from "../report/markdown-text.js";
import { terminalText } from "../report/terminal-text.js";

/** A runner's minutes are paid for, so a run has less patience than the app: about half a minute of retries. */
const ATTEMPTS = 6;
const LONGEST_RUN_MS = 10 * 60_000;
/** GitHub drops a step's whole summary if it is over 1 MiB. */
const SUMMARY_BYTES = 1_000_000;

const NO_STATUS =
  `The status "${STATUS_NAME}" was not posted. Add "statuses: write" under "permissions" in the workflow's file, ` +
  "and require that status in place of the check, which GitHub hides when a pull request is edited or reopened.";

const annotation = (level: "warning" | "error", text: string): string =>
  `::${level}::${terminalText(text).replaceAll("%", "%25")}`;

export interface PostedCheck {
  of: "pull" | "group";
  pull?: number;
  check: Pick<RenderedCheck, "conclusion" | "title" | "summary">;
}

const subjectOf = ({ of, pull }: PostedCheck): string =>
  of === "group" ? `Merge queue${pull ? `, #${pull}` : ""}` : `Pull request #${pull}`;

function explain(error: unknown): string {
  const cause = safeMessage(error);
  if (error instanceof RateLimited) return `${cause}. Re-run this job after that.`;
  if (hasStatus(error, 401)) return `GitHub does not accept the workflow's token: ${cause}`;
  if (!hasStatus(error, 403)) return cause;
  const needed = '"checks: write", "statuses: write", "pull-requests: write" and "contents: read" or "write"';
  return `GitHub refused the workflow's token: ${cause}. The workflow's permissions must have ${needed}.`;
}

/** What one run of a workflow has done, and what it could not do. */
export class Outcome {
  /** Set if the token may not write statuses. The checks stand, so that is no failure. */
  lacksStatuses = false;
  readonly #startedAt = Date.now();
  readonly #verdicts = new Map<string, PostedCheck>();
  /** The pull requests that each cause has left undone. */
  readonly #failures = new Map<string, Set<number>>();
  /** What was left undone that no verdict depends on. */
  readonly #omissions = new Set<string>();

  get failed(): boolean {
    return this.#failures.size > 0;
  }

  add(verdict: PostedCheck): void {
    this.#verdicts.set(subjectOf(verdict), verdict);
  }

  /** Decides whether a job that has failed or must wait is over, and if so records it. */
  givesUp(task: Task, error: unknown, attempt: number): boolean {
    if (error instanceof Postponed) return false;
    const isOver =
      error instanceof RateLimited
        ? task.kind === "impact" || error.until > this.#startedAt + LONGEST_RUN_MS
        : attempt >= ATTEMPTS || hasStatus(error, 401, 403) || error instanceof Unsupported;
    if (!isOver) return false;
    if (task.kind === "impact") {
      this.#omissions.add(
        `What landing #${task.pull} does to other pull requests was not worked out. ${explain(error)}`,
      );
      return true;
    }
    const pulls = this.#failures.get(explain(error)) ?? new Set();
    if ("pull" in task && task.pull) pulls.add(task.pull);
    this.#failures.set(explain(error), pulls);
    return true;
  }

  /** For the job's log, where the runner turns the last ones into annotations. */
  lines(): string[] {
    const verdicts = [...this.#verdicts].map(([subject, { check }]) =>
      terminalText(`${subject}: ${check.conclusion}. ${check.title}`),
    );
    const errors = this.#problems().map((problem) => annotation("error", problem));
    const lines = verdicts.length + errors.length > 0 ? [...verdicts, ...errors] : ["This event changes no preview."];
    return [...lines, ...this.#warnings().map((warning) => annotation("warning", warning))];
  }

  /** Markdown for the run's page. Checks that fail come first, in case not all fit. */
  summary(): string {
    const blocks = [...this.#problems(), ...this.#warnings()].map(escapeMarkdown);
    const rank = ({ check }: PostedCheck): number => ["failure", "neutral", "success"].indexOf(check.conclusion);
    const verdicts = [...this.#verdicts.values()].sort((a, b) => rank(a) - rank(b));
    let bytes = 0;
    for (const [index, verdict] of verdicts.entries()) {
      const block = `## ${subjectOf(verdict)}: ${escapeMarkdown(verdict.check.title)}\n\n${verdict.check.summary}`;
      bytes += Buffer.byteLength(block);
      if (bytes > SUMMARY_BYTES) {
        blocks.push(`${verdicts.length - index} more did not fit here. Each has its check.`);
        break;
      }
      blocks.push(block);
    }
    return blocks.length > 0 ? `${paragraphs(blocks)}\n` : "";
  }

  #warnings(): string[] {
    return [...this.#omissions, ...(this.lacksStatuses ? [NO_STATUS] : [])];
  }

  #problems(): string[] {
    return [...this.#failures].map(([cause, pulls]) => {
      const which = [...pulls].map((pull) => `#${pull}`).join(", ");
      return `Could not finish${which && ` ${which}`}. ${cause}`;
    });
  }
}
