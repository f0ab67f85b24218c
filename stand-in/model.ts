import type { ObjectId } from "../src/engine/objects/store.js";
import type { Annotation, CheckAction } from "../src/report/check-run.js";

export type Permissions = Record<string, "read" | "write">;
export type Role = "read" | "triage" | "write" | "maintain" | "admin";

export interface Installation {
  id: number;
  owner: string;
  permissions: Permissions;
  active: boolean;
  callsPerHour: number;
  callsLeft: number;
}

export interface Token {
  installation: Installation;
  /** Null for all of the installation's. */
  repositoryIds: number[] | null;
  permissions: Permissions;
  expired: boolean;
  /** Who writes with it, if not the app. */
  login?: string;
}

export interface PullRequest {
  number: number;
  state: "open" | "closed";
  base: string;
  /** For a fork, only a name: its commits are under refs/pull/. */
  branch: string;
  head: ObjectId;
  fork: boolean;
  /** For a fork: whether its owner allows edits by maintainers. */
  editable?: boolean;
  /** As GitHub counts them. It is up to a test to say. */
  lines?: { additions: number; deletions: number };
  /** The trunk of the stack that it is in. */
  stack?: string;
  /** GitHub's test merge, where it has made one. */
  testMerge?: ObjectId;
}

/** One rule of a ruleset, as the API lists it. */
export interface Rule {
  type: string;
  parameters?: object;
}

export interface IssueComment {
  id: number;
  pull: number;
  author: string;
  body: string;
  createdAt: string;
  updatedAt: string;
  reactions: { id: number; content: string; author: string; createdAt: string }[];
}

export interface CheckRun {
  id: number;
  name: string;
  head: ObjectId;
  externalId: string;
  detailsUrl: string | null;
  status: string;
  conclusion: string | null;
  completedAt: string;
  title: string;
  summary: string;
  annotations: Annotation[];
  actions: CheckAction[];
  /** Set for a run that a workflow made. */
  suite?: Suite;
}

/** What a run of a workflow adds to a commit. */
export interface Suite {
  head: ObjectId;
  workflow: string;
}

export interface CommitStatus {
  head: ObjectId;
  context: string;
  state: string;
  description: string | null;
  targetUrl: string | null;
}

/** What the API knows of a repository. */
export interface RepositoryState {
  id: number;
  name: string;
  installation: Installation;
  /** False once it has been removed from the installation. */
  installed: boolean;
  /** A bare repository. */
  directory: string;
  defaultBranch: string;
  roles: Map<string, Role>;
  /** Those under classic protection. */
  protectedBranches: Set<string>;
  /** By branch. */
  rules: Map<string, Rule[]>;
  /** Null where GitHub does not say. */
  mergeMethods: string[] | null;
  /** False on an Enterprise Server that has no signing key. */
  signsCommits: boolean;
  pulls: PullRequest[];
  comments: IssueComment[];
  runs: CheckRun[];
  suites: Suite[];
  statuses: CommitStatus[];
  hasCommit(id: string): Promise<boolean>;
  /** Notices what a push has changed, and sends its deliveries. */
  notice(sender: string): Promise<void>;
  announceComment(action: string, comment: IssueComment, sender: string): Promise<unknown>;
}

export const APP = { id: 4242, slug: "merge-preview", login: "merge-preview[bot]" } as const;
export const ACTIONS_BOT = "github-actions[bot]";
/** The owner of every fork. */
export const CONTRIBUTOR = "contributor";
export const CALLS_PER_HOUR = 5_000;

export const DEFAULT_PERMISSIONS: Readonly<Permissions> = {
  checks: "write",
  contents: "read",
  issues: "read",
  merge_queues: "read",
  metadata: "read",
  pull_requests: "write",
};

export function allows(permissions: Permissions, name: string, level: string): boolean {
  return permissions[name] === "write" || permissions[name] === level;
}

export function reaches({ installation, repositoryIds }: Token, repository: RepositoryState): boolean {
  const inInstallation = repository.installation === installation && repository.installed;
  return inInstallation && (repositoryIds?.includes(repository.id) ?? true);
}

/** The state of the whole stand-in. */
export class World {
  url = "";
  readonly installations: Installation[] = [];
  readonly repositories: RepositoryState[] = [];
  readonly tokens = new Map<string, Token>();
  #lastId = 100;
  #seconds = 0;

  nextId(): number {
    return ++this.#lastId;
  }

  /** GitHub's times are whole seconds. A script acts faster than people do, so each act here takes at least one. */
  tick(): string {
    this.#seconds = Math.max(this.#seconds + 1, Math.floor(Date.now() / 1000));
    return new Date(this.#seconds * 1000).toISOString().replace(".000", "");
  }

  find(owner: string, name: string): RepositoryState | undefined {
    return this.repositories.find((each) => each.installation.owner === owner && each.name === name);
  }
}
