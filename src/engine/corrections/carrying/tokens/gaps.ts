/** What lies between two tokens, in the parts that merge on their own. */
export interface Gap {
  /** Needless brackets that close after the first token, with the spacing and commas within them. */
  closers: string;
  separator: string;
  spacing: string;
  /** Optional marks that lead up to the second token. */
  openers: string;
}

/** A gap as it will be written. `isEditors` says whose indentation it has. */
export type Joint = Gap & { isEditors: boolean };

const PARTS = /^((?:[\s,]*\))*)((?:[ \t]*;|\s*,)*)([\s\\]*)(.*)$/s;

export function gapOf(text: string): Gap {
  const [, closers, separator, spacing, openers] = PARTS.exec(text) as RegExpExecArray;
  return { closers, separator, spacing, openers };
}

export const textOf = ({ closers, separator, spacing, openers }: Gap): string =>
  closers + separator + spacing + openers;

export const breaksIn = (spacing: string): string => spacing.slice(0, spacing.lastIndexOf("\n") + 1);

export const indentIn = (spacing: string): string => spacing.slice(spacing.lastIndexOf("\n") + 1);

const marksIn = (part: string): string => part.replace(/\s/g, "");

/** The mover's gap, with what the editor changed in it. */
export function mergeGaps(ancestor: Gap, moved: Gap, edited: Gap): Joint {
  const pick = (part: keyof Gap): string => (marksIn(edited[part]) === marksIn(ancestor[part]) ? moved : edited)[part];
  const marks = { closers: pick("closers"), separator: pick("separator"), openers: pick("openers") };
  if (edited.spacing === ancestor.spacing) return { ...marks, spacing: moved.spacing, isEditors: false };
  const [before, ours, theirs] = [ancestor, edited, moved].map(({ spacing }) => breaksIn(spacing));
  if (ours === "" || ours !== before) return { ...marks, spacing: edited.spacing, isEditors: true };
  const spacing = theirs === "" ? moved.spacing : theirs + indentIn(edited.spacing);
  return { ...marks, spacing, isEditors: true };
}
