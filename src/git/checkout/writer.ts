import { copyFileSync, existsSync, linkSync, rmSync, statSync, unlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Path, parentOf, parentsOf } from "../../engine/objects/path.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { type Checkout, CheckoutRefusal, nulTerminated } from "./checkout.js";
import { Disk, moveFile } from "./disk.js";
import { differencesBetween, type FileDifference, pathsOf, type Result, readIndex, stagedAgainst } from "./entries.js";
import { refuseEditsTo, refuseFilesInTheWay } from "./guards.js";
import { HeldSignals } from "./held-signals.js";

/** A change failed, and so did taking it back. */
export class UndoFailure extends Error {
  override readonly name = "UndoFailure";
}

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/**
 * The only code that writes to a working tree. It moves each file aside before git replaces it, so taking a change
 * back needs no filter, no object and no free space, and it never touches a file that the result leaves alone.
 */
export class Writer {
  readonly #signals = new HeldSignals();
  /** What takes each step back, in the order of the steps. */
  readonly #undoSteps: (() => unknown)[] = [];

  private constructor(
    readonly checkout: Checkout,
    /** For the old files, and for any other that is needed only during the change. */
    readonly scratch: string,
  ) {}

  /** If `change` rejects, the files and the index are put back. A signal waits until that can be done. */
  static async run<Value>(checkout: Checkout, change: (writer: Writer) => Promise<Value>): Promise<Value> {
    const lock = `${checkout.indexFile}.lock`;
    if (existsSync(lock)) throw new CheckoutRefusal(`${lock} exists; if no other git is running, remove it`);
    const writer = new Writer(checkout, checkout.makeScratch());
    let kept = false;
    try {
      writer.#saveIndex();
      return await change(writer);
    } catch (error) {
      const failures = await writer.#undo();
      kept = failures.length > 0;
      if (!kept) throw writer.#signals.interruption ?? error;
      throw new UndoFailure(
        `${messageOf(error)}\nThe checkout could not be put back (${failures[0]}). Its old files are in ${writer.scratch}.`,
      );
    } finally {
      if (!kept) rmSync(writer.scratch, { recursive: true, force: true });
      writer.#signals.release();
    }
  }

  onUndo(step: () => unknown): void {
    this.#undoSteps.push(step);
  }

  /** For the last moment at which the change can be taken back. */
  throwIfInterrupted(): void {
    this.#signals.throwIfAny();
  }

  /** Replaces one of the files in which git keeps what it is doing. */
  writeState(name: string, text: Buffer | string): void {
    const file = this.checkout.stateFile(name);
    const saved = join(this.scratch, name);
    if (existsSync(file)) {
      moveFile(file, saved);
      this.onUndo(() => moveFile(saved, file));
    }
    this.onUndo(() => rmSync(file, { force: true }));
    writeFileSync(file, text);
  }

  /**
   * Takes the index and the files from one tree to the result's. Its conflicts are left for the caller to mark.
   * The index must stand for `from`, unless `staged` says that changes ride along.
   */
  async write(from: ObjectId, { tree, stages }: Pick<Result, "tree" | "stages">, staged = false): Promise<void> {
    const { checkout } = this;
    // Git leaves a file alone if its new version is staged already.
    const unstaged = staged ? new Set(await stagedAgainst(checkout, tree)) : undefined;
    const changes = (await differencesBetween(checkout, from, tree)).filter(({ path }) => unstaged?.has(path) ?? true);
    const leaving = changes.filter(({ oldMode }) => oldMode !== 0);
    await refuseEditsTo(checkout, leaving, pathsOf(stages));
    this.#signals.throwIfAny();

    this.#moveAside(leaving);
    const arriving = changes.filter(({ newMode }) => newMode !== 0);
    refuseFilesInTheWay(checkout, arriving);
    this.#expect(pathsOf(arriving));
    await checkout.git(["read-tree", "-m", "-u", "--no-recurse-submodules", from, tree]);
    await this.#bringIntoSparseCheckout(pathsOf(stages));
    this.#signals.throwIfAny();
  }

  /** Git replaces the index and never edits it, so a second link keeps the old one, with the time that git goes by. */
  #saveIndex(): void {
    const { indexFile } = this.checkout;
    const saved = join(this.scratch, "index");
    const stats = statSync(indexFile, { throwIfNoEntry: false });
    if (!stats) {
      this.onUndo(() => rmSync(indexFile, { force: true }));
      return;
    }
    try {
      linkSync(indexFile, saved);
    } catch {
      copyFileSync(indexFile, saved);
      utimesSync(saved, stats.atime, stats.mtime);
    }
    this.onUndo(async () => {
      moveFile(saved, indexFile);
      // The files that came back look touched. Git would sort that out later anyway.
      await this.checkout.git(["update-index", "-q", "--unmerged", "--refresh"]).catch(() => {});
    });
  }

  #moveAside(leaving: readonly FileDifference[]): void {
    const disk = new Disk(this.checkout.root);
    for (const [index, { path }] of leaving.entries()) {
      if (disk.kindOf(path) === "directory") this.onUndo(() => disk.makeDirectory(path));
      if (disk.kindOf(path) !== "file") continue;
      const aside = join(this.scratch, String(index));
      try {
        moveFile(disk.place(path), aside);
      } catch (error) {
        throw new CheckoutRefusal(`this file cannot be replaced (${(error as NodeJS.ErrnoException).code})`, [path]);
      }
      this.onUndo(() => {
        disk.makeDirectory(parentOf(path));
        moveFile(aside, disk.place(path));
      });
    }
  }

  /** Notes which of the files that git is about to write, and of their directories, are not there yet. */
  #expect(paths: readonly Path[]): void {
    const before = new Disk(this.checkout.root);
    const written = new Set(paths);
    const made = [...new Set(paths.flatMap((path) => [path, ...parentsOf(path)]))]
      .filter((path) => written.has(path) || before.kindOf(path) === "nothing")
      .filter((path) => before.kindOf(path) !== "file")
      .map((path) => ({ path, isNew: before.kindOf(path) === "nothing" }))
      .sort((a, b) => b.path.length - a.path.length);
    this.onUndo(() => {
      const disk = new Disk(this.checkout.root);
      for (const { path, isNew } of made) {
        if (written.has(path) && disk.kindOf(path) === "file") unlinkSync(disk.place(path));
        else if (isNew) disk.removeIfEmpty(path);
      }
    });
  }

  /** A conflict must be in view, even in a file that the checkout leaves out. */
  async #bringIntoSparseCheckout(conflicted: readonly Path[]): Promise<void> {
    const disk = new Disk(this.checkout.root);
    const absent = new Set(conflicted.filter((path) => disk.kindOf(path) === "nothing"));
    if (absent.size === 0) return;
    const paths = pathsOf(await readIndex(this.checkout)).filter((path) => absent.has(path));
    this.#expect(paths);
    await this.checkout.git(["checkout-index", "-z", "--stdin", "--ignore-skip-worktree-bits"], nulTerminated(paths));
  }

  /** Goes on past a step that fails, and resolves to the reasons. */
  async #undo(): Promise<string[]> {
    const failures: string[] = [];
    for (const step of this.#undoSteps.toReversed()) {
      try {
        await step();
      } catch (error) {
        failures.push(messageOf(error));
      }
    }
    return failures;
  }
}
