import { distance } from "fastest-levenshtein";
import { ARROW, COPY_ARROW, HintSyntaxError } from "../../engine/hints/grammar.js";
import { COMMENT_ONLY, parseCommand } from "./command.js";

/** A command that is not obeyed where it stands, and how to write it. */
export interface NearMiss {
  line: string;
  instead: string;
}

const VERBS = [...COMMENT_ONLY, "accept", "deleted", "keep", "split", "follow", "relink", "leave"];
const SYNONYMS = new Map([
  ["fix", "apply"],
  ["push", "apply"],
  ["approve", "accept"],
  ["reset", "clear"],
  ["show", "list"],
  ["removed", "deleted"],
]);
const MAX_LINE = 1_000;
const MENTION = /(?<![\w/])\/rename-hints?(?![\w-]):?/gi;
const COURTESY = /(?:[\s,]+(?:please|pls|now|thanks|thank you|thx))*[\s.!]*$/i;
/** A clause with one of these tells of the command, or asks somebody else to give it. */
const TELLS_OF =
  /\b(?:you|your|someone|they|the|an?|tr(?:y|ied|ying)|us(?:e|ed|es|ing)|r[au]n|running|typ(?:e|ed|ing)|comment\w*|wr[io]te|post\w*|with|via|by|about|of|for|is|was|did|does|sa(?:ys?|id)|mention\w*|suggest\w*|like|as|than|if|when|after|before|should|could|can|would|will|might|need\w*|not|never|see|example|e\.g)\b|n['’]t\b/i;
const PREDICATE =
  /^(?:is|was|does|did|has|had|can|could|will|would|should|works?|worked|seems?|looks?|needs?|only)(?:n['’]t)?\s/i;

function isCommand(text: string): boolean {
  try {
    return parseCommand(text) !== undefined;
  } catch (error) {
    if (error instanceof HintSyntaxError) return false;
    throw error;
  }
}

const hasArrow = (text: string): boolean => ARROW.test(text) || COPY_ARROW.test(text);

/** Whether the words after the command go on to say something about it: "/rename-hint is handy". */
export const isTalk = (text: string): boolean => PREDICATE.test(text) && !hasArrow(text);

/** The command that a slip in the first word hides: "aply" gives "apply". */
export function withNearestVerb(text: string): string | undefined {
  if (text.length > MAX_LINE) return undefined;
  const [, word, rest] = /^(\S*)(.*)$/s.exec(text.replace(COURTESY, "")) as string[];
  const typed = word.toLowerCase().replace(/^--?|`/g, "");
  // Two letters that change places count as two slips.
  const slips = (verb: string): number =>
    [...typed].sort().join("") === [...verb].sort().join("")
      ? Math.min(1, distance(typed, verb))
      : distance(typed, verb);
  const near = VERBS.filter((verb) => slips(verb) <= (verb.length > 5 ? 2 : 1)).sort((a, b) => slips(a) - slips(b));
  const synonym = SYNONYMS.get(typed);
  const verbs = synonym ? [synonym] : near;
  return [...verbs.map((verb) => verb + rest), ...verbs.filter(() => /^ (?:all|fix|it)$/i.test(rest))].find(isCommand);
}

/**
 * The lines that were plainly meant as commands, in a comment that has none.
 * `lines` are the writer's own, with undefined for those that are quoted or fenced.
 */
export function nearMisses(body: string, lines: readonly (string | undefined)[]): NearMiss[] {
  // A fence is for showing a command, unless there is nothing else to the comment.
  const fenced = /^```\w*\r?\n((?:\/rename-hint .*\r?\n)+)```$/i.exec(body.trim())?.[1].trim().split(/\r?\n/);
  const misses: NearMiss[] = [];
  let leadIn = "";
  for (const line of fenced ?? lines) {
    if (!line || line.length > MAX_LINE) continue;
    const command = meantBy(line, leadIn);
    if (command) misses.push({ line, instead: `/rename-hint ${command}` });
    if (!/^[-*+]\s/.test(line)) leadIn = line.endsWith(":") ? line : "";
  }
  return misses;
}

/** The command with which a line ends, unless the words that lead up to it make it a mention. */
function meantBy(line: string, leadIn: string): string | undefined {
  const mentions = [...line.matchAll(MENTION)];
  if (mentions.length !== 1) return undefined;
  const [{ index, 0: trigger }] = mentions;
  const clause = `${leadIn} ${line.slice(0, index)}`.split(/(?<!e\.g)[.!?,;]\s/).at(-1) ?? "";
  if (TELLS_OF.test(clause) || /["“(]$/.test(clause)) return undefined;
  const after = line.slice(index + trigger.length).replace(COURTESY, "");
  const text = after
    .replace(/[`*_]+$/, "")
    .replaceAll("`", "")
    .trim();
  // A hint's last path would swallow the rest of a sentence.
  const words = text.replace(/"[^"]*"/g, "path").split(/\s+/);
  const closed = /`$/.test(clause) && /^[^`]*`[*_]*$/.test(after);
  if (text.endsWith("?") || (!closed && words.length > (hasArrow(text) ? 3 : 2))) return undefined;
  return isCommand(text) ? text : withNearestVerb(text);
}
