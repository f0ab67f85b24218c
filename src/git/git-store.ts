import { PreviewError } from "../engine/errors.js";
import type { ObjectId, ObjectStore, ObjectType } from "../engine/objects/store.js";
import { CatFile, type CatFileAnswer, type CatFileOptions } from "./cat-file.js";

/** The content of an answer, or the error that the store's contract asks for. */
export function contentOf(answer: CatFileAnswer, type: ObjectType, id: ObjectId): Buffer {
  if (answer?.type !== type) throw new PreviewError("missing-object", `the repository lacks the ${type} ${id}`);
  if (!answer.data)
    throw new PreviewError("limit", `the ${type} ${id} has ${answer.size} bytes; the limit is ${answer.limit}`);
  return answer.data;
}

/** Reads a repository on disk through the git program. */
export class GitStore implements ObjectStore {
  shallowCommits: ReadonlySet<ObjectId> | undefined;
  readonly #options: CatFileOptions;
  #catFile: CatFile | undefined;

  constructor(options: CatFileOptions) {
    this.#options = options;
  }

  async read(type: ObjectType, ids: readonly ObjectId[]): Promise<Buffer[]> {
    const answers = await this.lookUp(ids);
    return answers.map((answer, index) => contentOf(answer, type, ids[index]));
  }

  /** Git gives up on some damaged objects; the next call then starts it afresh. */
  lookUp(names: readonly string[]): Promise<CatFileAnswer[]> {
    if (!this.#catFile || this.#catFile.failed) this.#catFile = new CatFile(this.#options);
    return this.#catFile.ask(names);
  }

  async close(): Promise<void> {
    await this.#catFile?.close();
  }
}
