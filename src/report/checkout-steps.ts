import type { Method, Report } from "../engine/report.js";
import { clipToBytes } from "./bytes.js";
import type { CheckContext } from "./check-context.js";
import { firstAnswers, hintsForFix, localCommand, shellWord, TOO_MANY_HINTS } from "./local-command.js";
import { nameSpan } from "./markdown-sections.js";
import { codeBlock, fold, paragraphs } from "./markdown-text.js";

export type Checkout = Pick<CheckContext, "baseName" | "headName" | "forkOwner" | "webUrl" | "sourceUrl">;

const REF_BYTES = 500;

/** A fork's branch may well be called main too. */
export const branchLabel = ({ headName, forkOwner }: Pick<Checkout, "headName" | "forkOwner">): string =>
  forkOwner === undefined ? headName : `${forkOwner}:${headName}`;

/** How someone at a pull request makes its fix by hand, in Markdown. It continues a sentence. */
export function checkoutSteps(report: Report, checkout: Checkout, method: Method, { chooses = false } = {}): string {
  const { forkOwner, webUrl } = checkout;
  const base = clipToBytes(checkout.baseName, REF_BYTES);
  // In a fork's checkout, origin is the fork.
  const [remote, fetched] =
    forkOwner === undefined ? ["origin", `origin/${base}`] : [webUrl ? `${webUrl}.git` : "upstream", "FETCH_HEAD"];
  const hints = hintsForFix(report, method);
  const push = method === "rebase" ? "git push --force-with-lease" : "git push";
  // With no fix, the command would settle nothing without an answer.
  const answers = chooses && !report.fix ? firstAnswers(report).hints : [];
  const finishes = report.fix?.clean !== false && hints !== undefined && !chooses;
  const commands = [
    `git fetch ${shellWord(remote)} ${shellWord(/^[-+]/.test(base) ? `refs/heads/${base}` : base)}`,
    localCommand(fetched, [...(hints ?? []), ...answers], method),
    ...(finishes ? [push] : []),
  ];
  const resolve = `resolve what is left, ${method === "rebase" ? "run `git rebase --continue`" : "commit"}, and `;
  const flags = report.fix
    ? " To answer an open question too, add the flag of a choice below."
    : " For another choice, put its flag in place.";
  return paragraphs([
    `run this in an up-to-date checkout of ${nameSpan(branchLabel(checkout))}:`,
    codeBlock(commands.join("\n"), "sh"),
    hints === undefined && TOO_MANY_HINTS,
    !finishes && `Then ${report.fix?.clean === false ? resolve : ""}run \`${push}\`.${chooses ? flags : ""}`,
    installSteps(checkout),
  ]);
}

function installSteps({ sourceUrl }: Checkout): string {
  const needs =
    "It needs Node 20 or later, and is not on the npm registry: a package of that name there is not this one.";
  const steps = sourceUrl
    ? [needs, codeBlock(`npm install --global --install-links --allow-git=all ${shellWord(`git+${sourceUrl}`)}`, "sh")]
    : [
        `${needs} Ask a maintainer where its source is, and run this in a clone of that:`,
        codeBlock("npm install && npm link", "sh"),
      ];
  return fold("How to install merge-preview", steps);
}
