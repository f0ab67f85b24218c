import { exactQuote, isPrintable } from "../engine/hints/quoting.js";
import type { Fix, Method, Report } from "../engine/report.js";
import { choicesOf } from "./choices.js";
import { isLoud, openQuestions } from "./verdict.js";
import type { SideNames } from "./wording.js";

/** Turns a hint into what the reader copies: a comment, or a flag. */
export type HintToCopy = (hint: string) => string;

const hintFlag: HintToCopy = (hint) => (hint === "accept" ? "--accept" : `--hint ${shellWord(hint)}`);
const strategyFlag: HintToCopy = (hint) => `-X ${shellWord(hint === "accept" ? hint : `hint=${hint}`)}`;

/** `git rebase` mangles quotes, backslashes and runs of spaces in an option's value. */
const rebaseFlag: HintToCopy = (hint) =>
  /['"\\]| {2}/.test(hint)
    ? `-X ${shellWord(`encoded-hint=${encodeURIComponent(hint).replaceAll("'", "%27")}`)}`
    : strategyFlag(hint);

const FLAGS: Readonly<Record<Method, HintToCopy>> = {
  merge: hintFlag,
  rebase: rebaseFlag,
  "cherry-pick": strategyFlag,
};

/** What gives a hint, when it is added to the end of that method's command. */
export const flagFor = (method: Method): HintToCopy => FLAGS[method];

const PROGRAMS: Readonly<Record<Method, string>> = {
  merge: "merge-preview merge",
  rebase: "git rebase -s follow",
  "cherry-pick": "git cherry-pick --strategy=follow",
};

const COMMAND_BYTES = 2_000;
/** A longer command says `accept`, where that means the same. */
const READABLE_BYTES = 200;
/** These mean another commit once the reader has switched branches. */
const FOLLOWS_CHECKOUT = /^(?:HEAD|@)(?:$|[~^@{])/;

/** The command that takes `revision` in with these hints, quoted for a POSIX shell. */
export function localCommand(revision: string, hints: readonly string[], method: Method = "merge"): string {
  const flags = hints.map(flagFor(method));
  const word = shellWord(revision);
  const words = revision.startsWith("-") ? [...flags, "--", word] : [word, ...flags];
  return [PROGRAMS[method], ...words].join(" ");
}

/** The hints for the command that makes the fix. Undefined if they are too many to print. */
export function hintsForFix({ hints: outcomes, fix, findings, groups }: Report, method: Method): string[] | undefined {
  const given = new Set(
    outcomes.flatMap(({ status, hint, expandsTo }) => (status === "invalid" ? [] : (expandsTo ?? hint))),
  );
  const all = fix?.hints ?? [...given];
  const suggested = new Set([...findings, ...groups].map(({ hint }) => hint));
  const brief = ["accept", ...all.filter((hint) => given.has(hint) && !suggested.has(hint))];
  // The strategy takes the firm suggestions unasked.
  const full = method === "merge" ? all : all.filter((hint) => given.has(hint));
  const fits = (hints: readonly string[], bytes: number): boolean =>
    Buffer.byteLength(hints.join(" --hint ''")) <= bytes;
  const takesAll = findings.every(
    (each) => each.status !== "open" || each.hint === null || (isLoud(each) && each.certainty === "firm"),
  );
  if (takesAll && !fits(full, READABLE_BYTES) && fits(brief, READABLE_BYTES)) return brief;
  return [full, brief].find((hints) => fits(hints, COMMAND_BYTES));
}

export const TOO_MANY_HINTS = "Add your hints to that: there are too many to print here.";

/** The hints that answer the open questions with the first choice of each, as far as they can be printed. */
export function firstAnswers(report: Report): { hints: string[]; choices: string } {
  const questions = openQuestions(report);
  const areSuggested = questions.every(({ hint }) => hint !== null);
  const all = [...new Set(questions.flatMap((finding) => choicesOf(finding)[0]?.hint ?? []))];
  let room = COMMAND_BYTES;
  const fitting = all.filter((hint, at) => {
    room -= Buffer.byteLength(`${hint} --hint ''`);
    return at === 0 || room >= 0;
  });
  const several = questions.length > 1;
  if (areSuggested)
    return { hints: fitting.length < all.length ? ["accept"] : all, choices: `the suggestion${several ? "s" : ""}` };
  const scope =
    fitting.length < all.length ? ` for ${fitting.length} of the questions` : several ? " for each question" : "";
  return { hints: fitting, choices: `the first choice${scope}` };
}

export const purposeOf = ({ clean }: Fix): string => (clean ? "To fix it" : "To get that far");

export interface CommandOut {
  /** Plain text that opens a sentence, such as "To fix it". */
  purpose: string;
  /** The branch to run it on; undefined for the one that is checked out. */
  on: string | undefined;
  command: string;
  complete: boolean;
}

/** For a reader who typed these names: the command that makes the fix, and one that answers the open questions too. */
export function commandsOut(report: Report, { baseName, headName }: SideNames): CommandOut[] {
  const { method, fix } = report;
  const [on, name, id] =
    method === "cherry-pick" ? [baseName, headName, report.head] : [headName, baseName, report.base];
  const hints = hintsForFix(report, method);
  const commandFor = (purpose: string, more: readonly string[]): CommandOut => ({
    purpose,
    on: on === "HEAD" || on === "@" ? undefined : on,
    command: localCommand(FOLLOWS_CHECKOUT.test(name) ? id : name, [...new Set([...(hints ?? []), ...more])], method),
    complete: hints !== undefined,
  });
  const answers = firstAnswers(report);
  return [
    ...(fix ? [commandFor(purposeOf(fix), [])] : []),
    ...(answers.hints.length > 0
      ? [commandFor(`${fix ? "Or, to" : "To"} take ${answers.choices}${fix ? " as well" : ""}`, answers.hints)]
      : []),
  ];
}

export function shellWord(text: string): string {
  if (/^[\w./-][\w./:+-]*$/.test(text)) return text;
  if (!isPrintable(text)) return exactQuote(text).replaceAll("##[", "##\\x5b");
  // A backslash goes outside the quotes because fish reads it inside them. "##[" starts a command in an Actions log.
  return `'${text.replace(/['\\]/g, "'\\$&'").replaceAll("##[", "##''[")}'`;
}
