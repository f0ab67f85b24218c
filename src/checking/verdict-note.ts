import { z } from "zod";
import { methodList, rebaseList } from "../queue/job.js";
import { typedNote } from "../queue/typed-note.js";

const verdictSchema = z.object({
  head: z.string(),
  base: z.string(),
  baseName: z.string(),
  stackBase: z.string().optional(),
  forkIsEditable: z.boolean().optional(),
  /** Those that the check keeps. */
  methods: methodList,
  /** The settings' fingerprint. */
  settings: z.string(),
  hints: z.array(z.string()),
  notes: z.array(z.string()),
  rebases: rebaseList,
  queueBase: z.string().optional(),
  digest: z.string(),
  hadFix: z.boolean(),
});

export type VerdictNote = z.infer<typeof verdictSchema>;

/**
 * What a pull request's check was made from, so that a moving base can be judged without asking GitHub.
 * A job deletes it before it reads any input and writes it last: while one is there, no older work is in flight.
 */
export const verdictNote = typedNote("verdict.v3", verdictSchema, 30 * 24 * 3600_000);

export const verdictId = (repository: number, pull: number): string => `${repository}#${pull}`;
