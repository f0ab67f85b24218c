import { execFileSync } from "node:child_process";

/**
 * @typedef {string | Buffer | { mode: string, text: string | Buffer } | null} FileSketch null deletes the path
 * @typedef {Record<string, FileSketch>} Changes
 * @typedef {{ ancestor: Changes | Changes[], base: Changes[], head: Changes[] }} Sketch
 */

/** Shuts out the user's own git settings. */
export const gitEnv = {
  ...process.env,
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.invalid",
  GIT_COMMITTER_NAME: "Test",
  GIT_COMMITTER_EMAIL: "test@example.invalid",
};

/** Quotes a path for fast-import. U+DC80 to U+DCFF stand for raw bytes, as in the engine. */
function quote(path) {
  const escaped = path.replace(
    /[\p{Cs}"\\\n]/gu,
    (unit) => `\\${(unit.charCodeAt(0) & 0xff).toString(8).padStart(3, "0")}`,
  );
  return `"${escaped}"`;
}

/** Collects commits and writes them to a bare repository in one run of git. */
export class HistoryWriter {
  #chunks = [];
  #marks = 0;

  /** Returns a mark that later commits can name as a parent. `changes` apply to the first parent's tree. */
  commit(branch, parents, changes, { message = "change", replaceAll = false } = {}) {
    const mark = ++this.#marks;
    if (parents.length === 0) this.#add(`reset refs/heads/${branch}\n`);
    this.#add(
      `commit refs/heads/${branch}\nmark :${mark}\ncommitter Test <test@example.invalid> ${1_700_000_000 + mark} +0000\n`,
    );
    this.#addData(message);
    for (const [index, parent] of parents.entries()) this.#add(`${index ? "merge" : "from"} :${parent}\n`);
    if (replaceAll) this.#add("deleteall\n");
    const files = Object.entries(changes);
    for (const [path, file] of files) if (file === null) this.#add(`D ${quote(path)}\n`);
    for (const [path, file] of files) if (file !== null) this.#addFile(path, file);
    return mark;
  }

  write(directory) {
    execFileSync("git", ["init", "-q", "--bare", "-b", "base", directory], { env: gitEnv });
    const input = Buffer.concat(this.#chunks);
    execFileSync("git", ["-C", directory, "fast-import", "--quiet", "--force"], { env: gitEnv, input });
    return directory;
  }

  #addFile(path, file) {
    const { mode = "100644", text = file } = file;
    // A submodule's "text" is the id of its commit.
    this.#add(`M ${mode} ${mode === "160000" ? text : "inline"} ${quote(path)}\n`);
    if (mode !== "160000") this.#addData(text);
  }

  #addData(text) {
    this.#add(`data ${Buffer.byteLength(text)}\n`, text, "\n");
  }

  #add(...parts) {
    for (const part of parts) this.#chunks.push(Buffer.from(part));
  }
}

/** Writes a bare repository with the branches `ancestor`, `base` and `head`. */
export function buildRepository(sketch, directory) {
  const history = new HistoryWriter();
  const extend = (branch, start, commits) =>
    commits.reduce((parents, changes) => [history.commit(branch, parents, changes)], start);
  const fork = extend("ancestor", [], [sketch.ancestor].flat());
  extend("base", fork, sketch.base);
  extend("head", fork, sketch.head);
  return history.write(directory);
}
