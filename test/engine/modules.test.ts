import { expect, test } from "vitest";
import { workload } from "../../bench/workloads.mjs";
import { previewsOf, previewsOfSketch } from "../support/preview.js";
import { git, scratchDirectory } from "../support/repository.js";
import { seeded, times } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";

/** Modules with files of their own and files that all share. One side moves them; the other edits the shared ones. */
function addModules(history, seed) {
  const { word, below, chance, pick } = seeded(seed);
  const prose = () => times(8, () => `${word()} ${word()} ${word()}\n`).join("");
  const shared = Object.fromEntries(
    ["tool.cfg", "conf/rules.ini", "LICENSE"].slice(0, 1 + below(3)).map((name) => [name, prose()]),
  );
  const [byPrefix, retouched, ownName] = [chance(0.5), chance(0.4), pick([() => "main.js", () => `${word()}.js`])];
  const [ancestor, edits, expected, moves] = [{}, {}, {}, []];
  times(pick([2, 3, 5, 12, 40, 120]), (index) => {
    const from = `${pick(["", "apps/"])}${word()}${index}`;
    const to = byPrefix ? `src/${from}` : `${pick(["", "libs/"])}${word()}_${word()}`;
    const own = Object.fromEntries(times(1 + below(3), (file) => [file === 0 ? ownName() : `${word()}.js`, prose()]));
    const move = {};
    for (const [name, content] of Object.entries({ ...shared, ...own })) {
      ancestor[`${from}/${name}`] = content;
      move[`${from}/${name}`] = null;
      expected[`${to}/${name}`] = move[`${to}/${name}`] = retouched && name in own ? `${content}moved\n` : content;
      if (name in shared && (index === 0 || chance(0.3)))
        expected[`${to}/${name}`] = edits[`${from}/${name}`] = `EDIT ${index}\n${content}`;
    }
    moves.push(move);
  });
  const root = history.commit(`ancestor${seed}`, [], ancestor);
  const commits = chance(0.5) ? moves : [Object.assign({}, ...moves)];
  commits.reduce((parent, changes) => history.commit(`mover${seed}`, [parent], changes), root);
  history.commit(`editor${seed}`, [root], edits);
  history.commit(`expected${seed}`, [], expected);
}

test("accept puts every edit in its own module, whichever side moved the modules and wherever to", async () => {
  const history = new HistoryWriter();
  const seeds = times(80, (index) => index + 1);
  for (const seed of seeds) addModules(history, seed);
  const { preview, directory } = await previewsOf(history.write(scratchDirectory()));
  let gitWasWrong = 0;
  for (const seed of seeds) {
    const tips = [`mover${seed}`, `editor${seed}`];
    const [base, head] = seed % 2 ? tips : tips.toReversed();
    const report = await preview({ base, head, hints: ["accept"] });
    const expected = git(directory, "rev-parse", `expected${seed}^{tree}`);
    expect(report.corrected ?? report.merge, `seed ${seed}`).toMatchObject({ clean: true, tree: expected });
    expect(
      report.findings.some(({ level }) => level === "failure"),
      `seed ${seed}`,
    ).toBe(report.merge.tree !== expected);
    if (report.merge.tree !== expected) gitWasWrong++;
  }
  expect(gitWasWrong).toBeGreaterThan(seeds.length / 2);
});

test("of 5,000 modules that move together, all 500 edits reach their own, and one hint says so", async () => {
  const { preview, directory } = await previewsOfSketch(workload("ties"));
  const atHome = (tree) =>
    git(directory, "grep", "EDIT", tree)
      .split("\n")
      .filter((line) => /:src\/(.+):\/\/ EDIT \1$/.test(line)).length;
  const report = await preview();
  expect(atHome(report.merge.tree)).toBe(0);
  expect(report.groups).toMatchObject([{ level: "failure", hint: "./ -> src/" }]);
  expect(new Set(report.findings.map(({ id }) => id)).size).toBe(500);
  expect(report.fix.hints).toEqual(["./ -> src/"]);
  expect(atHome(report.fix.tree)).toBe(500);
  expect((await preview({ hints: ["accept"] })).corrected.tree).toBe(report.fix.tree);
});
