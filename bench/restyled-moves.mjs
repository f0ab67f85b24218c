// Real commits meet a move of their file that also formats it, so the right merge is known: the commit's file, formatted.
// usage: restyled-moves.mjs REPOSITORY EXTENSION COUNT [also-edits] [in-place]
// With `also-edits`, the move undoes the file's previous commit too, and the right merge is git's on the unformatted files.
// With `in-place`, the file is formatted and not moved.
// `py` needs ruff and python3 on PATH, and `java` clang-format. KEEP=DIRECTORY saves each merge that git stops on.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openLocalRepository, Previewer, parseHint } from "../dist/src/index.js";
import { formatWithPrettier, randomStyle, withoutLayout } from "../test/support/random-restyles.mjs";
import { seeded } from "../test/support/seeded.mjs";
import { HistoryWriter } from "../test/support/sketch.mjs";

const MAX_BYTES = 60_000;
const [source, extension, count, ...variants] = process.argv.slice(2);
const [alsoEdits, inPlace] = ["also-edits", "in-place"].map((variant) => variants.includes(variant));
const run = (program, args, input) =>
  execFileSync(program, args, { input, stdio: "pipe", maxBuffer: 2 ** 30 }).toString();
const git = (directory, ...args) => run("git", ["-C", directory, ...args]);

const PYTHON_TREE = `import ast,sys
tree = ast.parse(sys.stdin.read())
for node in ast.walk(tree):
    if isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str): node.value.value = ""
print(ast.dump(tree))`;

/** `style` gives a formatter with random options. `meaning` throws on a text that does not parse. */
const LANGUAGES = {
  py: {
    style({ pick }) {
      const settings = [
        `line-length=${pick([60, 72, 100, 130])}`,
        `indent-width=${pick([2, 4, 4])}`,
        `format.quote-style="${pick(["single", "double"])}"`,
        `format.skip-magic-trailing-comma=${pick([true, false])}`,
      ];
      return (text) =>
        run("ruff", ["format", "--isolated", ...settings.flatMap((each) => ["--config", each]), "-"], text);
    },
    meaning: (text) => run("python3", ["-c", PYTHON_TREE], text) + text.replace(/[\s,()]/g, ""),
  },
  java: {
    style({ pick }) {
      const style = `{BasedOnStyle: ${pick(["LLVM", "Google", "Microsoft", "WebKit"])}, ColumnLimit: ${pick([70, 80, 120])}, IndentWidth: ${pick([2, 4])}, SortIncludes: false, BreakStringLiterals: false, ReflowComments: false}`;
      return (text) => run("clang-format", ["--assume-filename=A.java", `--style=${style}`], text);
    },
    meaning: (text) =>
      text.replace(/(\/\/.*)|\s+/g, (_, comment) => (comment ? `${comment.replace(/\s/g, "")}\n` : "")),
  },
};
const { style, meaning } = LANGUAGES[extension] ?? {
  style(random) {
    const options = randomStyle(random);
    return (text) => formatWithPrettier(text, `a.${extension}`, options);
  },
  meaning: (text) => withoutLayout(text, `a.${extension}`),
};

const scratch = mkdtempSync(join(tmpdir(), "restyled-"));

function mergeFiles(...texts) {
  const paths = texts.map((_, at) => join(scratch, `version${at}`));
  for (const [at, path] of paths.entries()) writeFileSync(path, texts[at]);
  return git(scratch, "merge-file", "-p", ...paths);
}

const log = git(
  source,
  "log",
  "--no-merges",
  "--format=",
  "--raw",
  "--no-abbrev",
  "--no-renames",
  "-4000",
  "--",
  `*.${extension}`,
);
const changes = [...log.matchAll(/^:\d+ \d+ (\w+) (\w+) M\t(.*)$/gm)];
const history = new HistoryWriter();
const trials = [];
for (let at = 0; at < changes.length && trials.length < Number(count); at += 3) {
  const [before, after] = changes[at].slice(1, 3).map((id) => git(source, "cat-file", "blob", id));
  if (after.length > MAX_BYTES) continue;
  const format = style(seeded(at));
  try {
    const earlier = alsoEdits
      ? git(source, "cat-file", "blob", changes.find((change) => change[2] === changes[at][1])[1])
      : before;
    const [moved, right] = [
      await format(earlier),
      await format(alsoEdits ? mergeFiles(earlier, before, after) : after),
    ];
    const [from, to] = ["old", inPlace ? "old" : "new"].map(
      (directory) => `${directory}/${changes[at][3].split("/").pop()}`,
    );
    const fork = history.commit(`ancestor${at}`, [], { [from]: before, "old/README": "stays\n" });
    history.commit(`base${at}`, [fork], { [from]: null, [to]: moved });
    history.commit(`head${at}`, [fork], { [from]: after });
    trials.push({ at, format, from, to, before, moved, after, right });
  } catch {
    // The formatter cannot read this version, or it has no earlier one that git merges.
  }
}

const directory = history.write(scratch);
const repository = await openLocalRepository(directory);
const previewer = new Previewer(repository.store);
const tally = { gitMerges: 0, right: 0, conflict: 0, different: 0, unparsable: 0 };
for (const { at, format, from, to, ...texts } of trials) {
  const [base, head] = await Promise.all([`base${at}`, `head${at}`].map((name) => repository.resolveCommit(name)));
  // The file's neighbours are not here, so its imports have nothing to be brought up to date with.
  const options = { hints: [parseHint("accept")], disable: ["stale-reference"] };
  const { report, objects } = await previewer.preview({ base, head, ...options });
  await repository.write(objects);
  const { clean, tree } = report.corrected ?? report.merge;
  const result = git(directory, "cat-file", "blob", `${tree}:${to}`);
  let verdict = report.merge.clean ? "gitMerges" : "conflict";
  if (clean && !report.merge.clean) {
    try {
      verdict = (await meaning(await format(result))) === (await meaning(texts.right)) ? "right" : "different";
    } catch {
      verdict = "unparsable";
    }
  }
  tally[verdict]++;
  if (process.env.KEEP && verdict !== "gitMerges") {
    const folder = join(process.env.KEEP, `${verdict}-${extension}-${at}`);
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of Object.entries({ ...texts, result })) writeFileSync(join(folder, name), text);
  }
}
await repository.close();
rmSync(directory, { recursive: true });
console.log(tally);
