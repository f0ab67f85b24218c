import { stripVTControlCharacters } from "node:util";
import { describe, expect, test } from "vitest";
import { renderMarkdown } from "../../src/report/markdown.js";
import { renderText } from "../../src/report/text.js";
import { renderWorkflowCommands } from "../../src/report/workflow-commands.js";
import { codeBlocksOf, conflictedMerge, finding, groupOf, manyFindings, names, report } from "./reports.js";

const failure = report([finding()]);
const FLAG = "--hint 'iris/tool.cfg -> src/iris/tool.cfg'";

describe("text", () => {
  const text = (each, colour = false) => renderText(each, { ...names, colour });

  test("an ordinary merge takes two lines", () => {
    expect(text(report())).toBe("Merging topic (head) into main (base).\nMerges cleanly.\n");
  });

  test("a finding has its place, its evidence, a flag for each choice and the command that fixes it", () => {
    const lines = text(failure)
      .split("\n")
      .map((line) => line.trim());
    expect(lines).toEqual(
      expect.arrayContaining([
        "iris/tool.cfg:2 (ambiguous rename, id 3fa9c1)",
        "Evidence: 11 of its 12 neighbours went there. With this hint it merges cleanly.",
        FLAG,
        "--hint 'iris/tool.cfg -> src/dune/tool.cfg'",
        `merge-preview merge main ${FLAG}`,
        "Git would merge this wrongly: 1 failure.",
      ]),
    );
  });

  test("colour adds nothing but colour", () => {
    expect(text(failure, true)).not.toBe(text(failure));
    expect(stripVTControlCharacters(text(failure, true))).toBe(text(failure));
  });

  test("a large move fits on a screen", () => {
    const findings = manyFindings(5000);
    const printed = text(report(findings, { groups: [groupOf(findings, "./ -> src/")] }));
    expect(printed).toContain("One hint covers all 5,000 findings: --hint './ -> src/'");
    expect(printed).toContain("4,997 findings left out");
    expect(printed.split("\n").length).toBeLessThan(70);
  });

  test.each([
    ["committed", "The merge was committed that way."],
    ["corrected", "The committed merge corrected it."],
  ])("a replayed merge says that it was %s, and offers no command", (outcome, sentence) => {
    const printed = text(report([finding({ outcome })], { commit: "1234567890" }));
    expect(printed).toMatch(/^Merge 1234567/);
    expect(printed).toContain(sentence);
    expect(printed).not.toContain("--hint");
  });
});

test("Markdown leads with the verdict, and offers flags, not comments", () => {
  const markdown = renderMarkdown(failure, names);
  expect(markdown).toMatch(/^## Git would merge this wrongly: 1 failure\n/);
  expect(codeBlocksOf(markdown)).toEqual([FLAG, expect.stringMatching(/^--hint/), `merge-preview merge main ${FLAG}`]);
});

test("workflow commands place what is in the head, and escape their separators", () => {
  const findings = manyFindings(2, (index) => [{ source: "a,b:c%.txt" }, { level: "warning", inHead: false }][index]);
  const lines = renderWorkflowCommands(report(findings, { merge: conflictedMerge("x") }), names).split("\n");
  expect(lines.slice(0, 4)).toEqual([
    expect.stringMatching(/^::error file=a%2Cb%3Ac%25\.txt,line=2,endLine=3,title=[^,]*::Git will .*c%25.*%0A--hint /),
    expect.stringMatching(/^::warning title=Ambiguous rename \(000001\)::Git will /),
    "::warning title=Merge conflict::x: both sides changed the same lines",
    "Merging topic into main. Git would merge this wrongly: 1 failure, 1 warning, 1 conflicted file.",
  ]);
});
