// Judges the kind `reformatted` on real history.
// usage: real-reformats.mjs REPOSITORY [COMMIT]
// With a COMMIT that reformatted the code: the branches that were open then, and that it alone put in conflict. The right
// merge is git's with the commit's parent, in any layout. Without one: every merge that conflicts, against what was committed.
// Python needs python3 on PATH. The repository is only read.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { openLocalRepository, Previewer } from "../dist/src/index.js";
import { withoutLayout } from "../test/support/random-restyles.mjs";

const OPEN_SECONDS = 180 * 24 * 3600;
const [directory, commit] = process.argv.slice(2);
const git = (...args) => execFileSync("git", ["-C", directory, ...args], { encoding: "utf8", maxBuffer: 2 ** 30 });
const linesOf = (...args) =>
  git(...args)
    .split("\n")
    .filter(Boolean);
const repository = await openLocalRepository(directory);
const previewer = new Previewer(repository.store);

const scratch = mkdtempSync(join(tmpdir(), "reformats-"));
const env = {
  ...process.env,
  GIT_OBJECT_DIRECTORY: scratch,
  GIT_ALTERNATE_OBJECT_DIRECTORIES: resolve(directory, git("rev-parse", "--git-path", "objects").trim()),
};
const gitsStatus = (...tips) =>
  spawnSync("git", ["-C", directory, "merge-tree", "--write-tree", ...tips], { env }).status;

const PYTHON_TREE = `import ast,sys
tree = ast.parse(sys.stdin.read())
for node in ast.walk(tree):
    if isinstance(node, ast.Constant): node.kind = None
    if isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str):
        node.value.value = "".join(node.value.value.split())
print(ast.dump(tree))`;

/** A text without its layout, by other means than the product's. Undefined if it does not parse. */
async function meaningOf(path, text) {
  if (text === null) return null;
  if (/\.[cm]?[jt]sx?$/.test(path)) return withoutLayout(text, path).catch(() => undefined);
  if (!path.endsWith(".py")) return text.replace(/^\s*(?:\*|\/\/)|\s/gm, "");
  const { status, stdout } = spawnSync("python3", ["-c", PYTHON_TREE], {
    input: text,
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  return status === 0 ? stdout : undefined;
}

/** The report, and a way to read the files of its trees. */
async function preview(base, head) {
  const { report, objects } = await previewer.preview({ base, head });
  const read = async (type, id) =>
    objects.find((made) => made.id === id)?.data ?? (await repository.store.read(type, [id]))[0];
  async function textAt(tree, path) {
    let id = tree;
    for (const name of path.split("/")) {
      const entries = (await read("tree", id)).toString("latin1").matchAll(/\d+ ([^\0]+)\0(.{20})/gs);
      const entry = [...entries].find(([, each]) => Buffer.from(each, "latin1").toString() === name);
      if (!entry) return null;
      id = Buffer.from(entry[2], "latin1").toString("hex");
    }
    return (await read("blob", id)).toString();
  }
  return { report, meaningAt: async (tree, path) => meaningOf(path, await textAt(tree, path)) };
}

const treeOf = (name) => git("rev-parse", `${name}^{tree}`).trim();
const tally = {};
const count = (key) => (tally[key] = (tally[key] ?? 0) + 1);

/** `rightAt` gives a file's right meaning, or undefined where that is not known. */
async function judge({ report, meaningAt }, rightAt) {
  for (const { kind, source, certainty, mergesCleanly, mergeCommit } of report.findings) {
    if (kind !== "reformatted" || mergeCommit) continue;
    let verdict = certainty === "thin" ? "thin" : "smaller conflict";
    if (certainty === "firm" && mergesCleanly) {
      const [ours, right] = [await meaningAt(report.fix.tree, source), await rightAt(source)];
      verdict = right === undefined ? "clean, not judged" : ours === right ? "right" : "different";
    }
    count(`files: ${verdict}`);
    if (verdict !== "right") console.log(verdict, `check ${report.base} ${report.head}`, source);
  }
}

if (commit) {
  const [base, parent] = linesOf("rev-parse", commit, `${commit}^`);
  const time = Number(git("log", "-1", "--format=%ct", base));
  const tips = linesOf(
    "for-each-ref",
    `--no-contains=${base}`,
    `--no-merged=${base}`,
    "--format=%(objectname) %(committerdate:unix) %(refname)",
  )
    .map((line) => line.split(" "))
    .filter(([, date, name]) => Math.abs(date - time) < OPEN_SECONDS && !name.endsWith("/merge"));
  for (const head of new Set(tips.map(([id]) => id))) {
    if (gitsStatus(parent, head) !== 0 || gitsStatus(base, head) !== 1) continue;
    const [before, after] = [await preview(parent, head), await preview(base, head)];
    count("branches in conflict");
    if (after.report.fix?.clean) count("branches fixed");
    else
      console.log("left", `check ${base} ${head}`, (after.report.fix ?? after.report.merge).conflictedPaths.join(" "));
    await judge(after, async (path) => {
      const [old, current] = await Promise.all([parent, base].map((name) => before.meaningAt(treeOf(name), path)));
      return old === current ? before.meaningAt(before.report.merge.tree, path) : undefined;
    });
  }
} else
  for (const line of linesOf("log", "--merges", "--max-parents=2", "--format=%T %P")) {
    const [tree, base, head] = line.split(" ");
    const merged = gitsStatus(base, head) === 1 ? await preview(base, head).catch(() => undefined) : undefined;
    if (merged?.report.merge.clean !== false) continue;
    count("merges in conflict");
    if (merged.report.findings.some(({ kind }) => kind === "reformatted")) count("merges with a finding");
    await judge(merged, (path) => merged.meaningAt(tree, path));
  }
await repository.close();
rmSync(scratch, { recursive: true });
console.log(tally);
