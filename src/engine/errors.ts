export type PreviewErrorCode =
  "missing-object" | "corrupt-object" | "unrelated-histories" | "not-a-merge" | "merge-commit" | "conflict" | "limit";

/** The preview could not be made. The message names the cause and is meant for the person who asked. */
export class PreviewError extends Error {
  override readonly name = "PreviewError";

  constructor(
    readonly code: PreviewErrorCode,
    message: string,
  ) {
    super(message);
  }
}
