import { expect, test } from "vitest";
import { previewsOf } from "../support/preview.js";
import { randomRestyle, withoutLayout } from "../support/random-restyles.mjs";
import { scratchDirectory } from "../support/repository.js";
import { times } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";

const SEEDS = Number(process.env.RESTYLE_SEEDS ?? 80);

test.each([
  ["on its way", false],
  ["in place", true],
])(
  "edits follow code that prettier gave a new style %s, or else conflict",
  async (_, inPlace) => {
    const history = new HistoryWriter();
    const rights: Record<string, string>[] = [];
    for (const seed of times(SEEDS, (at) => at)) {
      const { ancestor, base, head, right } = await randomRestyle(seed, inPlace);
      const fork = history.commit(`ancestor${seed}`, [], ancestor);
      history.commit(`base${seed}`, [fork], base);
      history.commit(`head${seed}`, [fork], head);
      rights.push(right);
    }
    const { preview, files, read } = await previewsOf(history.write(scratchDirectory()));
    const outcomes = { right: [], conflict: [], wrong: [] };
    for (const [seed, right] of rights.entries()) {
      const { merge, corrected } = await preview({ base: `base${seed}`, head: `head${seed}`, hints: ["accept"] });
      if (merge.clean && !corrected) continue;
      const { clean, tree } = corrected ?? merge;
      let isRight = clean && `${files(tree)}` === `${Object.keys(right).sort()}`;
      for (const [path, text] of Object.entries(isRight ? right : {}))
        isRight &&= (await withoutLayout(read(tree, path), path).catch(String)) === (await withoutLayout(text, path));
      outcomes[!clean ? "conflict" : isRight ? "right" : "wrong"].push(seed);
    }
    if (process.env.RESTYLE_SEEDS) console.log({ ...outcomes, right: outcomes.right.length });
    expect(outcomes.wrong).toEqual([]);
    expect(outcomes.right.length).toBeGreaterThan(SEEDS / 2);
    expect(outcomes.right.length / (outcomes.right.length + outcomes.conflict.length)).toBeGreaterThanOrEqual(0.9);
  },
  5000 * SEEDS,
);
