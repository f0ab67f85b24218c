import { PreviewError, type PreviewErrorCode } from "../engine/errors.js";
import type { ObjectId, ObjectType } from "../engine/objects/store.js";
import type { EngineAnswer, EngineMethod, EngineRequest } from "./engine.js";

export interface SentError {
  message: string;
  stack?: string;
  /** Set for a `PreviewError`. */
  code?: PreviewErrorCode;
}

export interface StoreCall {
  kind: "read" | "prefetch";
  call: number;
  type: ObjectType;
  ids: readonly ObjectId[];
}

export type ToEngine =
  /** `sameStore`: it is the store of the preview before, so what was read for that one holds. */
  | {
      kind: "ask";
      method: EngineMethod;
      request: EngineRequest<EngineMethod>;
      sameStore: boolean;
      shallowCommits?: ReadonlySet<ObjectId>;
    }
  | { kind: "answer"; call: number; contents: Buffer[] }
  | { kind: "refusal"; call: number; error: SentError };

export type FromEngine =
  | StoreCall
  /** `worn`: the process holds so much memory that the next preview should get a new one. */
  | { kind: "done"; answer: EngineAnswer<EngineMethod>; worn: boolean }
  /** `call`: the store call whose error this is, if it is one. */
  | { kind: "failed"; error: SentError; call?: number };

export function errorToSend(error: unknown): SentError {
  if (!(error instanceof Error)) return { message: String(error) };
  return { message: error.message, stack: error.stack, code: error instanceof PreviewError ? error.code : undefined };
}

export function errorReceived({ message, stack, code }: SentError): Error {
  return Object.assign(code ? new PreviewError(code, message) : new Error(message), { stack });
}
