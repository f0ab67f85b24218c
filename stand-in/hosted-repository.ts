import type { ObjectId } from "../src/engine/objects/store.js";
import type { Rebase } from "../src/engine/report.js";
import { addComment } from "./comment-routes.js";
import { type Changes, git, mergedTree, readRefs, writeCommits } from "./git-commands.js";
import type {
  CheckRun,
  CommitStatus,
  Installation,
  IssueComment,
  PullRequest,
  RepositoryState,
  Role,
  Rule,
  Suite,
  World,
} from "./model.js";
import { commentView, mergeSettingsView, pullView, repositoryView, runView, userView } from "./views.js";
import type { Webhooks } from "./webhooks.js";

/** An account with write access to every repository of the stand-in. */
const WRITER = "writer";

const BRANCH = "refs/heads/";
const headRef = ({ fork, number, branch }: PullRequest): string =>
  fork ? `refs/pull/${number}/head` : BRANCH + branch;

/** A repository on the stand-in, and what people do to it. Each act resolves once its deliveries are answered. */
export class HostedRepository implements RepositoryState {
  readonly id: number;
  installed = true;
  defaultBranch = "main";
  readonly roles = new Map<string, Role>([[WRITER, "write"]]);
  readonly protectedBranches = new Set<string>();
  readonly rules = new Map<string, Rule[]>();
  mergeMethods: string[] | null = null;
  signsCommits = true;
  readonly pulls: PullRequest[] = [];
  comments: IssueComment[] = [];
  readonly runs: CheckRun[] = [];
  readonly suites: Suite[] = [];
  readonly statuses: CommitStatus[] = [];
  #refs = new Map<string, ObjectId>();
  #noticing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly world: World,
    private readonly webhooks: Webhooks,
    readonly installation: Installation,
    readonly name: string,
    readonly directory: string,
  ) {
    this.id = world.nextId();
  }

  tip(branch: string): ObjectId {
    const id = this.#refs.get(BRANCH + branch);
    if (!id) throw new Error(`${this.name} has no branch ${branch}`);
    return id;
  }

  /** Pushes one commit. With `from`, the branch starts there, or is forced there. */
  async commit(
    target: string | PullRequest,
    changes: Changes,
    { from = "", message = "Change files" } = {},
  ): Promise<void> {
    const ref = typeof target === "string" ? BRANCH + target : headRef(target);
    const parent = from ? (this.#refs.get(BRANCH + from) ?? from) : this.#refs.get(ref);
    await writeCommits(this.directory, [{ ref, parents: parent ? [parent] : [], changes, message }]);
    await this.notice(WRITER);
  }

  /** Merges as GitHub's buttons do, and puts the merge commit on `branch`. */
  async merge(branch: string, first: ObjectId, second: ObjectId, message: string): Promise<ObjectId> {
    const tree = await mergedTree(this.directory, first, second);
    const commit = await git(this.directory, "commit-tree", tree, "-p", first, "-p", second, "-m", message);
    await git(this.directory, "update-ref", BRANCH + branch, commit);
    await this.notice(WRITER);
    return commit;
  }

  /** With `fork`, the branch leaves this repository, and only refs/pull/ holds its commits. */
  async openPull(
    branch: string,
    {
      base = this.defaultBranch,
      fork = false,
      editable = false,
      stack = "",
      lines = { additions: 0, deletions: 0 },
    } = {},
  ): Promise<PullRequest> {
    const pull: PullRequest = {
      number: this.pulls.length + 1,
      state: "open",
      base,
      branch,
      head: this.tip(branch),
      fork,
      editable,
      stack,
      lines,
    };
    if (fork) {
      await git(this.directory, "update-ref", headRef(pull), pull.head);
      await git(this.directory, "update-ref", "-d", BRANCH + branch);
      await this.notice(WRITER);
    }
    this.pulls.push(pull);
    await this.announcePull("opened", pull);
    return pull;
  }

  close(pull: PullRequest): Promise<void> {
    pull.state = "closed";
    return this.announcePull("closed", pull);
  }

  async comment(pull: PullRequest, body: string, author = WRITER): Promise<IssueComment> {
    const comment = addComment(this.world, this, { pull: pull.number, author, body });
    await this.announceComment("created", comment, author);
    return comment;
  }

  editComment(comment: IssueComment, body: string): Promise<void> {
    const changes = { body: { from: comment.body } };
    Object.assign(comment, { body, updatedAt: this.world.tick() });
    return this.announceComment("edited", comment, WRITER, { changes });
  }

  deleteComment(comment: IssueComment): Promise<void> {
    this.comments = this.comments.filter((each) => each !== comment);
    return this.announceComment("deleted", comment, WRITER);
  }

  /** Presses a run's first button. */
  press(run: CheckRun, sender = WRITER): Promise<void> {
    const [action] = run.actions;
    if (!action) throw new Error(`the run "${run.title}" has no button`);
    const fields = { check_run: runView(this.world, this, run), requested_action: { identifier: action.identifier } };
    return this.announce("check_run", { action: "requested_action", ...fields }, sender);
  }

  rerun(run: CheckRun, subject: "check_run" | "check_suite" = "check_run"): Promise<void> {
    const { head_sha, app, pull_requests } = runView(this.world, this, run) as Record<string, unknown>;
    const view = subject === "check_run" ? runView(this.world, this, run) : { head_sha, app, pull_requests };
    return this.announce(subject, { action: "rerequested", [subject]: view });
  }

  /** Adds a pull request to the merge queue, on top of `base`, and resolves to the group's commit. */
  async enqueue(pull: PullRequest, base = this.tip(pull.base)): Promise<ObjectId> {
    const branch = `gh-readonly-queue/${pull.base}/pr-${pull.number}-${base}`;
    const head = await this.merge(branch, base, pull.head, `Merge pull request #${pull.number} from ${pull.branch}`);
    const group = { head_sha: head, head_ref: BRANCH + branch, base_sha: base, base_ref: BRANCH + pull.base };
    await this.announce("merge_group", { action: "checks_requested", merge_group: group });
    return head;
  }

  /** The run that GitHub shows for a commit. */
  check({ head }: { head: ObjectId }): CheckRun {
    const run = this.runs.findLast((each) => each.head === head);
    if (!run) throw new Error(`${head} has no check run`);
    return run;
  }

  /** What a required check can find on a commit, by name. Of each workflow's suites, only the newest counts. */
  mergeBox({ head }: { head: ObjectId }): Record<string, string | null> {
    const isHidden = (suite: Suite): boolean =>
      suite !== this.suites.findLast((each) => each.head === head && each.workflow === suite.workflow);
    const runs = this.runs.filter((run) => run.head === head && !(run.suite && isHidden(run.suite)));
    return Object.fromEntries([
      ...runs.map(({ name, conclusion }) => [name, conclusion]),
      ...this.statuses.filter((status) => status.head === head).map(({ context, state }) => [context, state]),
    ]);
  }

  replies(pull: PullRequest): IssueComment[] {
    return this.comments.filter((comment) => comment.pull === pull.number && comment.author.endsWith("[bot]"));
  }

  async hasCommit(id: string): Promise<boolean> {
    if (this.pulls.some(({ head }) => head === id)) return true;
    return git(this.directory, "cat-file", "-e", `${id}^{commit}`).then(
      () => true,
      () => false,
    );
  }

  async notice(sender: string): Promise<void> {
    // One at a time, or an older reading of the refs could be taken for a push.
    const changes = this.#noticing.then(() => this.#takeChanges());
    this.#noticing = changes.catch(() => {});
    const { pushes, moved } = await changes;
    for (const push of pushes) await this.announce("push", push, sender);
    for (const { pull, before, after } of moved)
      await this.announcePull("synchronize", pull, { before, after }, sender);
  }

  announcePull(action: string, pull: PullRequest, fields: object = {}, sender = WRITER): Promise<void> {
    const view = pullView(this.world, this, pull, mergeSettingsView(this));
    return this.announce("pull_request", { action, number: pull.number, pull_request: view, ...fields }, sender);
  }

  announceComment(action: string, comment: IssueComment, sender: string, fields: object = {}): Promise<void> {
    const issue = { number: comment.pull, pull_request: {} };
    return this.announce("issue_comment", { action, issue, comment: commentView(comment), ...fields }, sender);
  }

  async announce(event: string, fields: object, sender = WRITER): Promise<void> {
    if (!this.installation.active || !this.installed) return;
    const context = { installation: { id: this.installation.id }, repository: repositoryView(this.world, this) };
    await this.webhooks.send(event, { ...fields, ...context, sender: userView(sender) });
  }

  async #takeChanges(): Promise<{ pushes: object[]; moved: ({ pull: PullRequest } & Rebase)[] }> {
    const before = this.#refs;
    this.#refs = await readRefs(this.directory);
    const pushes = [...this.#refs]
      .filter(([ref, id]) => ref.startsWith(BRANCH) && before.get(ref) !== id)
      .map(([ref, after]) => ({ ref, after, deleted: false }));
    const tipOf = (pull: PullRequest): ObjectId => this.#refs.get(headRef(pull)) ?? pull.head;
    const moved = this.pulls
      .filter((pull) => pull.state === "open" && tipOf(pull) !== pull.head)
      .map((pull) => ({ pull, before: pull.head, after: tipOf(pull) }));
    for (const { pull, after } of moved) pull.head = after;
    return { pushes, moved };
  }
}
