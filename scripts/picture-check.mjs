// Draws the check for a merge, roughly as GitHub lays it out. Build first.
// usage: node scripts/picture-check.mjs [CASE.json | REPORT.json] [OUT.png]   Given OUT.png, it draws the first annotations too.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { micromark } from "micromark";
import { gfm, gfmHtml } from "micromark-extension-gfm";
import { chromium } from "playwright-core";
import { openLocalRepository, previewMerge } from "../dist/src/index.js";
import { DIFF_BYTES } from "../dist/src/report/check-context.js";
import { renderCheck } from "../dist/src/report/check-run.js";
import { buildRepository } from "../test/support/sketch.mjs";
import { BROWSER, findProgram } from "./programs.mjs";

const [casePath = "test/cases/identical-files-crossed.json", picture = "docs/check.png"] = process.argv.slice(2);
const names = { base: "main", head: "feature" };

const STYLE = `
body { margin: 0; padding: 12px 20px; font: 14px/1.5 sans-serif; color: #1f2328; background: white }
header { display: flex; align-items: center; gap: 8px; padding-bottom: 10px; border-bottom: 1px solid #d1d9e0 }
button { margin-left: auto; padding: 4px 12px; font: inherit; background: #f6f8fa; border: 1px solid #d1d9e0; border-radius: 6px }
h2 { font-size: 18px } h3 { font-size: 16px } h2, h3, h4, p, ul, pre, details { margin: 10px 0 }
code { padding: 2px 4px; font: 12px monospace; background: #eff1f3; border-radius: 4px }
pre { padding: 8px 12px; overflow: hidden; background: #f6f8fa; border-radius: 6px } pre code { padding: 0; background: none }
a { color: #0969da } ins, del { text-decoration: none } ins { background: #dafbe1 } del { background: #ffebe9 }
aside { margin: 10px 0; padding: 2px 12px; border-left: 3px solid; } aside p { white-space: pre-wrap; color: #1f2328 }
.failure { color: #d1242f } .warning, .neutral { color: #9a6700 } .success, .notice { color: #1a7f37 }`;

const text = (plain) => plain.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function pageOf({ conclusion, title, summary, annotations, actions }) {
  const body = micromark(summary, {
    allowDangerousHtml: true,
    extensions: [gfm()],
    htmlExtensions: [gfmHtml()],
  }).replace(/(?<=class="language-diff">).*?(?=<\/code>)/gs, (diff) =>
    diff.replace(/^\+.*/gm, "<ins>$&</ins>").replace(/^-.*/gm, "<del>$&</del>"),
  );
  const notes = annotations.slice(0, 2).map(
    (each) => `<aside class="${each.annotation_level}"><p><code>${text(each.path)}:${each.start_line}</code>
<b>${text(each.title)}</b>\n${text(each.message)}</p></aside>`,
  );
  return `<style>${STYLE}</style>
<header><b class="${conclusion}">●</b><b>Merge preview</b>${actions.map(({ label }) => `<button>${label}</button>`).join("")}</header>
<h2>${text(title)}</h2>${body}${process.argv[3] ? notes.join("") : ""}`;
}

async function reportOf(sketch, directory) {
  const repository = await openLocalRepository(buildRepository(sketch, directory));
  const [base, head] = [await repository.resolveCommit("base"), await repository.resolveCommit("head")];
  const { report } = await previewMerge(repository.store, { base, head, names, diffBytes: DIFF_BYTES });
  await repository.close();
  return report;
}

const directory = mkdtempSync(join(tmpdir(), "picture-check-"));
const browser = await chromium.launch({
  executablePath: findProgram(BROWSER.names),
  args: ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"],
});
try {
  const given = JSON.parse(readFileSync(casePath, "utf8"));
  const report = given.schema ? given : await reportOf(given, directory);
  const check = renderCheck(report, {
    baseName: names.base,
    headName: names.head,
    webUrl: "https://github.example/acme/shop",
    failOn: "failure",
    failOnError: false,
    notes: [],
    fix: { available: true },
  });
  const page = await browser.newPage({ viewport: { width: 800, height: 100 } });
  await page.setContent(pageOf(check));
  await page.screenshot({ path: picture, fullPage: true });
} finally {
  await browser.close();
  rmSync(directory, { recursive: true, force: true });
}
