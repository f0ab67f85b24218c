import fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import git from "isomorphic-git";
import { DEFAULT_LIMITS } from "../engine/limits.js";
import { parseCommit } from "../engine/objects/commit.js";
import type { GitObject, ObjectId, ObjectStore, ObjectType } from "../engine/objects/store.js";
import type { CatFileAnswer } from "./cat-file.js";
import { linesOf } from "./git-directory.js";
import { contentOf } from "./git-store.js";

export interface IsomorphicStoreOptions {
  /** In a linked worktree, the directory that holds its own HEAD. */
  headDirectory?: string;
  maxObjectBytes?: number;
}

/** Enough reads at once to keep the disk busy, and too few to run out of file descriptors. */
const READS_AT_ONCE = 32;
/** A name, then steps such as ~2, ^, ^2 and ^{commit}. */
const REVISION = /^([^~^:]+)((?:[~^]\d*|\^\{(?:commit)?\})*)$/;
const STEP = /([~^])(\d*)(?![{\d])/g;

function ifNotFound(error: unknown): null {
  if (error instanceof git.Errors.NotFoundError) return null;
  throw error;
}

/** A repository and those whose objects it borrows, which isomorphic-git does not follow by itself. */
function withAlternates(gitDirectory: string): string[] {
  const directories = new Set([gitDirectory]);
  for (const directory of directories) {
    const objects = join(directory, "objects");
    for (const line of linesOf(join(objects, "info", "alternates"))) directories.add(dirname(resolve(objects, line)));
  }
  return [...directories];
}

/** Reads a SHA-1 repository on disk where there is no git program. It is slower, and holds whole packs in memory. */
export class IsomorphicStore implements ObjectStore {
  readonly shallowCommits: ReadonlySet<ObjectId>;
  readonly #objectSources: string[];
  #cache = {};

  constructor(
    private readonly gitDirectory: string,
    private readonly options: IsomorphicStoreOptions = {},
  ) {
    this.shallowCommits = new Set(linesOf(join(gitDirectory, "shallow")));
    this.#objectSources = withAlternates(gitDirectory);
  }

  async read(type: ObjectType, ids: readonly ObjectId[]): Promise<Buffer[]> {
    const answers = await this.lookUp(ids);
    return answers.map((answer, index) => contentOf(answer, type, ids[index]));
  }

  async lookUp(ids: readonly ObjectId[]): Promise<CatFileAnswer[]> {
    const answers: CatFileAnswer[] = [];
    for (let start = 0; start < ids.length; start += READS_AT_ONCE) {
      answers.push(...(await Promise.all(ids.slice(start, start + READS_AT_ONCE).map((id) => this.#lookUpOne(id)))));
    }
    return answers;
  }

  async absent(ids: readonly ObjectId[]): Promise<ObjectId[]> {
    const absent: ObjectId[] = [];
    for (const id of ids) if (!(await this.#lookUpOne(id))) absent.push(id);
    return absent;
  }

  /** Takes a ref, or a whole or shortened id, followed by any ~N and ^N. Null if that names no commit. */
  async resolveCommit(revision: string): Promise<ObjectId | null> {
    const [, name, steps] = REVISION.exec(revision) ?? [];
    let id = name ? await this.#peel(await this.#resolveName(name === "@" ? "HEAD" : name)) : null;
    for (const [, operator, digits] of steps?.matchAll(STEP) ?? []) {
      const number = Number(digits || 1);
      if (operator === "^" && id && number > 0) id = await this.#parent(id, number);
      for (let step = 0; operator === "~" && id && step < number; step++) id = await this.#parent(id, 1);
    }
    return id;
  }

  async write(objects: readonly GitObject[]): Promise<void> {
    for (const { type, data } of objects) {
      await git.writeObject({ fs, gitdir: this.gitDirectory, type, object: data, format: "content" });
    }
  }

  /** Writes NAME.idx beside NAME.pack. */
  async indexPack(packPath: string): Promise<void> {
    await git.indexPack({ fs, gitdir: this.gitDirectory, dir: dirname(packPath), filepath: basename(packPath) });
  }

  async close(): Promise<void> {
    this.#cache = {};
  }

  async #lookUpOne(id: ObjectId): Promise<CatFileAnswer> {
    if (!/^[0-9a-f]{40}$/.test(id)) return null;
    for (const gitdir of this.#objectSources) {
      const read = () =>
        git.readObject({ fs, gitdir, oid: id, format: "content", cache: this.#cache }).catch(ifNotFound);
      // A pack can be replaced between being listed and being read.
      const found = await read().catch(read);
      if (found?.format !== "content") continue;
      const size = found.object.length;
      const limit = this.options.maxObjectBytes ?? DEFAULT_LIMITS.blobBytes;
      return {
        id,
        type: found.type,
        size,
        ...(size > limit ? { data: null, limit } : { data: Buffer.from(found.object) }),
      };
    }
    return null;
  }

  async #resolveName(name: string): Promise<ObjectId | null> {
    if (name.includes("..")) return null;
    const resolveRef = (gitdir: string, ref: string, depth?: number) =>
      git.resolveRef({ fs, gitdir, ref, depth }).catch(ifNotFound);
    // HEAD and its kin belong to one worktree, and the branch that they name to all.
    const own = /^[A-Z_]*HEAD$/.test(name)
      ? await resolveRef(this.options.headDirectory ?? this.gitDirectory, name, 2)
      : null;
    const id = await resolveRef(this.gitDirectory, own ?? name);
    if (id || !/^[0-9a-f]{4,40}$/i.test(name)) return id;
    for (const gitdir of this.#objectSources) {
      const whole = await git.expandOid({ fs, gitdir, oid: name.toLowerCase(), cache: this.#cache }).catch(ifNotFound);
      if (whole) return whole;
    }
    return null;
  }

  /** Follows tags to the commit that they stand for. */
  async #peel(id: ObjectId | null): Promise<ObjectId | null> {
    const answer = id ? await this.#lookUpOne(id) : null;
    if (answer?.type !== "tag") return answer?.type === "commit" ? id : null;
    return this.#peel(/^object (\w+)/.exec(answer.data?.toString() ?? "")?.[1] ?? null);
  }

  async #parent(id: ObjectId, number: number): Promise<ObjectId | null> {
    if (this.shallowCommits.has(id)) return null;
    const [data] = await this.read("commit", [id]);
    return parseCommit(id, data).parents[number - 1] ?? null;
  }
}
