/** What a reader takes in before scrolling or unfolding anything. */
export const SCREEN_LINES = 60;

/** A part of a report, in the forms that it can take, the shortest first. */
export interface Section {
  forms: readonly string[];
  /** Those with a lower rank get room first. */
  rank: number;
}

export const fixed = (text: string): Section => ({ forms: [text], rank: 0 });

/** Joins the sections, each in the fullest form that leaves the whole within `room` lines. */
export function fitScreen(sections: readonly Section[], room: number, linesOf: (text: string) => number): string {
  const chosen = sections.map(({ forms }) => forms[0]);
  // A blank line follows each.
  const costOf = (text: string): number => (text === "" ? 0 : linesOf(text) + 1);
  let left = room + 1 - chosen.reduce((sum, text) => sum + costOf(text), 0);
  for (const [at, { forms }] of [...sections.entries()].sort((a, b) => a[1].rank - b[1].rank)) {
    const allowed = Math.max(left, 0) + costOf(chosen[at]);
    const form = forms.findLast((each) => costOf(each) <= allowed) as string;
    left -= costOf(form) - costOf(chosen[at]);
    chosen[at] = form;
  }
  return chosen.filter(Boolean).join("\n\n");
}
