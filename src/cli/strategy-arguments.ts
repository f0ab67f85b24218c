/** What git passes a strategy: `[--OPTION...] ANCESTOR... -- HEAD OTHER...`. */
export interface StrategyArguments {
  /** Each `-X VALUE`, without the dashes that git puts before it. */
  options: string[];
  ancestors: string[];
  head: string;
  others: string[];
}

/** Undefined if these are not git's. */
export function readStrategyArguments(words: readonly string[]): StrategyArguments | undefined {
  const divider = words.lastIndexOf("--");
  const [before, [head, ...others]] = [words.slice(0, divider), words.slice(divider + 1)];
  if (divider < 0 || others.length === 0) return undefined;
  const options = before.filter((word) => word.startsWith("--")).map((word) => word.slice(2));
  return { options, ancestors: before.filter((word) => !word.startsWith("--")), head, others };
}
