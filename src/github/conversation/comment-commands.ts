import { ARROW, COPY_ARROW, HintSyntaxError, readsAsWords } from "../../engine/hints/grammar.js";
import { type Command, commentOnlyKind, parseCommand } from "./command.js";
import { isTalk, nearMisses, withNearestVerb } from "./near-misses.js";

export type { Command };

export interface CommentError {
  /** As it was typed: untrusted text. */
  line: string;
  problem: string;
  /** The command that was probably meant, to copy. */
  instead?: string;
}

export interface ParsedComment {
  commands: Command[];
  errors: CommentError[];
}

export const HINT_HELP = `Start a line with \`/rename-hint\`, then give one hint. More hints can follow, one on each line.

| Hint | Meaning |
|---|---|
| \`OLD -> NEW\` | The file OLD became NEW. If OLD is a newly added file, put it at NEW |
| \`OLD/ -> NEW/\` | The directory moved, and new files in it follow |
| \`OLD +> NEW\` | The edits to OLD go to NEW as well |
| \`follow OLD\` | Code moved out of OLD, a file or a directory: each edit goes where its lines went |
| \`relink PATH\` | Bring the imports and links in PATH, a file or a directory, up to date with the moves |
| \`leave PATH\` | Git's result at PATH is meant |
| \`deleted OLD\` | OLD was deleted, not renamed |
| \`keep PATH\` | This new file or directory stays where it was added |
| \`split PATH\` | Both sides added PATH: keep both, as \`PATH~base\` and \`PATH~head\` |
| \`accept\`, \`accept ID\` | Take every suggestion of the check, or one finding's |
| \`list\` | Show the hints in force |
| \`clear\` | Drop the hints given so far |
| \`apply\` | Push the corrected merge to this branch |
| \`help\` | Show this table |

Hints last across pushes; edit or delete a comment to change them. A later hint on the same path wins. \
GitHub's merge button ignores hints, so one that overrules git takes effect only once the fix is on the branch.`;

const TRIGGER = /^\/rename-hints?(?::|\s|$)/i;
const BULLET = /^(?:[-*+]|\d+[.)])\s+/;
const FENCE = /^(?:(?:[-*+]|\d+[.)])\s+)?(`{3,}(?=[^`]*$)|~{3,})/;
/** What comes after "follow" or "leave" in a sentence. */
const FOLLOWED_IN_PROSE =
  /^(?:ups?|me|us|it|them|this|that|these|those|the|an?|my|our|your|their|along|suit|through|on|with|later|alone|as|to)(?:[\s.,:!?]*$|[,:]?\s)|^https?:/;

/** Finds the commands in a comment. Hints may follow a `/rename-hint` line, one each, up to a blank line. */
export function parseComment(body: string): ParsedComment {
  const parsed: ParsedComment = { commands: [], errors: [] };
  let state: "prose" | "awaiting" | "hints" = "prose";
  const endBlock = (): void => {
    if (state === "awaiting") parsed.commands.push({ kind: "help" });
    state = "prose";
  };

  const lines = [...ownLines(body)];
  for (const line of lines) {
    if (line === undefined) {
      if (state === "awaiting") {
        const problem = "no hint follows; hints in fenced code or in a quoted reply are ignored";
        parsed.errors.push({ line: "/rename-hint", problem });
      }
      state = "prose";
    } else if (TRIGGER.test(line)) {
      endBlock();
      const text = line.replace(TRIGGER, "").trim();
      if (text !== "") read(text, line, parsed);
      state = text === "" ? "awaiting" : "hints";
    } else if (line === "") {
      if (state === "hints") endBlock();
    } else if (state !== "prose") {
      const text = line.replace(BULLET, "");
      if (!meantAsCommand(text)) continue;
      read(text, line, parsed);
      state = "hints";
    }
  }
  endBlock();
  // Only a comment without a command is judged more loosely: a reply's record depends on how the others are read.
  if (parsed.commands.length > 0) return parsed;
  const errors = parsed.errors.filter(({ line }) => !isTalk(line.replace(TRIGGER, "").trim()));
  if (parsed.errors.length > 0) return { commands: [], errors };
  const problem = "a command must start its line, and not be in backticks. Write it like this:";
  return { commands: [], errors: nearMisses(body, lines).map((miss) => ({ ...miss, problem })) };
}

function read(text: string, line: string, into: ParsedComment): void {
  try {
    into.commands.push(parseCommand(text));
  } catch (error) {
    if (!(error instanceof HintSyntaxError)) throw error;
    const meant = withNearestVerb(text);
    into.errors.push(
      meant
        ? { line, problem: "this is not a hint or a command. Did you mean this?", instead: `/rename-hint ${meant}` }
        : { line, problem: error.message },
    );
  }
}

/** Tells a hint, right or mistyped, from the prose that people put straight under one. */
function meantAsCommand(text: string): boolean {
  const words = text.split(/\s+/);
  if (words.length > 3 && /[.,:!?]$/.test(text)) return false;
  if (ARROW.test(text) || COPY_ARROW.test(text) || commentOnlyKind(text)) return true;
  const operand = text.slice(words[0].length).trim();
  if (/^(?:follow|leave)\s/i.test(text) && FOLLOWED_IN_PROSE.test(operand)) return false;
  if (/^`?(?:deleted?|keep|split|follow|relink|leave)\s/i.test(text)) return !readsAsWords(operand);
  if (/^`?accept`?$/i.test(words[0])) return words.length <= 2;
  // A path after a mistyped keyword, or two paths with no arrow.
  return words.length <= 3 && /\w[/.]\w/.test(words[words.length - 1]) && !/:\/\/|^see\s/i.test(text);
}

/** The trimmed lines, with undefined for each that is quoted, in fenced code or in an HTML comment. */
function* ownLines(body: string): Generator<string | undefined> {
  let closes: ((line: string) => boolean) | undefined;
  for (const line of body.split(/\r\n|[\r\n]/).map((text) => text.trim())) {
    if (closes) {
      if (closes(line)) closes = undefined;
      yield undefined;
      continue;
    }
    const fence = FENCE.exec(line)?.[1];
    if (fence) closes = (text) => text.startsWith(fence) && text.replaceAll(fence[0], "") === "";
    const hidden = line.startsWith("<!--");
    if (hidden && !line.includes("-->")) closes = (text) => text.includes("-->");
    yield fence || hidden || line.startsWith(">") ? undefined : line;
  }
}
