import type { FileEntry } from "../../merge/path-node.js";
import type { Parent } from "../../merge/sides.js";
import { isGenerated } from "../../syntax/notices.js";
import { diffTexts } from "../../text/diff.js";
import { Text } from "../../words/text.js";
import { licenceHeaderLength } from "../../words/words.js";
import type { Lineages } from "../lineage.js";
import { sampleLostLines } from "./samples.js";
import { isText, type Search, searchElsewhere, type Trace, traceInto, versionOf } from "./trace.js";

/** Whether a file is text that a person wrote. */
export const isHandWritten = (name: string, data: Buffer): boolean =>
  isText(data) && !isGenerated(name, data, licenceHeaderLength(data));

/** Where one parent put all the lines of these files, whether or not the other parent edited any. */
export async function traceDepartures(
  lineages: Lineages,
  mover: Parent,
  files: readonly FileEntry[],
): Promise<Trace[]> {
  const { merge } = lineages;
  const { workspace } = merge;
  const traces: Trace[] = [];
  const searches: Search[] = [];
  await workspace.evidence.forItems(
    files,
    (file) => [file.id, versionOf(merge, mover, file)?.id ?? workspace.emptyBlob],
    (file, [before, after]) => {
      const next = versionOf(merge, mover, file);
      if (!isHandWritten(file.name, before) || !isText(after) || (next && workspace.unreadable.has(next.id))) return;
      const ancestor = new Text(before);
      const own = next && { path: next.path, text: new Text(after), own: true };
      const trace = traceInto(file, ancestor, undefined, own, own ? diffTexts(before, after) : []);
      const whole = { aStart: 0, aEnd: ancestor.lines.length, bStart: 0, bEnd: 0 };
      const samples = sampleLostLines(trace.ownRuns, [whole], true);
      if (samples.length > 0) searches.push({ trace, samples });
      else traces.push(trace);
    },
  );
  await searchElsewhere(lineages, mover, searches, async (trace) => void traces.push(trace));
  return traces.filter(({ runs }) => !runs.source.isTooRepetitive);
}
