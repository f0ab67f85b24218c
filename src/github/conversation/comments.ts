import { nullOn } from "../client/errors.js";
import type { RepositoryApi } from "../client/repository-api.js";
import { isOwnMemo, isOwnReply } from "./own-wording.js";
import {
  hasRecord,
  type MemoRecord,
  parseMemo,
  parseRecord,
  precedesRequest,
  type ReplyRecord,
} from "./reply-record.js";

interface Authored {
  user: { login: string; type?: string } | null;
  performed_via_github_app?: { id: number | null } | null;
}

interface CommentData extends Authored {
  id: number;
  body?: string;
  created_at: string;
  updated_at: string;
  reactions?: { total_count: number };
}

export interface Comment {
  id: number;
  /** Null for a deleted account. */
  author: string | null;
  body: string;
  createdAt: number;
  updatedAt: number;
  hasReactions: boolean;
}

interface OwnComment<Record> {
  id: number;
  body: string;
  record: Record;
}

export type Reply = OwnComment<ReplyRecord>;
type Memo<Of> = OwnComment<MemoRecord & { of: Of }>;

/** The parts of a pull request's conversation that concern the app, oldest first. */
export interface Conversation {
  /** Other people's comments that may hold a command. */
  comments: Comment[];
  replies: Reply[];
  memos: OwnComment<MemoRecord>[];
}

export const mentionsCommand = (body: string | null | undefined): boolean => /\/rename-hint/i.test(body ?? "");

/** Only these are believed when they carry a record: anyone can type one. */
async function isOwnComment(
  { app }: RepositoryApi,
  { user, performed_via_github_app: via }: Authored,
): Promise<boolean> {
  if (user?.type !== "Bot") return false;
  // GitHub need not name the app.
  return via?.id && app.id ? via.id === app.id : user.login === (await app.botLogin());
}

/** `expected` is a comment that may be too new for the list to show. */
export async function readConversation(api: RepositoryApi, pull: number, expected?: number): Promise<Conversation> {
  const { octokit, where } = api;
  const query = { ...where, issue_number: pull, per_page: 100 };
  const all: CommentData[] = await octokit.paginate(octokit.rest.issues.listComments, query);
  if (expected && !all.some(({ id }) => id === expected)) {
    const late = await nullOn([404], octokit.rest.issues.getComment({ ...where, comment_id: expected }));
    if (late) all.push(late.data);
  }

  const conversation: Conversation = { comments: [], replies: [], memos: [] };
  const sharesLogin = api.app.id === undefined;
  for (const data of all) {
    const { id, body = "" } = data;
    if (!hasRecord(body) && !mentionsCommand(body)) continue;
    if (await isOwnComment(api, data)) {
      const [record, memo] = [parseRecord(body), parseMemo(body)];
      if (record && !precedesRequest(id, record) && (!sharesLogin || isOwnReply(body, record))) {
        conversation.replies.push({ id, body, record });
      }
      if (memo && (!sharesLogin || isOwnMemo(body, memo))) conversation.memos.push({ id, body, record: memo });
    } else if (mentionsCommand(body)) {
      conversation.comments.push({
        id,
        body,
        author: data.user?.login ?? null,
        createdAt: Date.parse(data.created_at),
        updatedAt: Date.parse(data.updated_at),
        hasReactions: data.reactions?.total_count !== 0,
      });
    }
  }
  return conversation;
}

export const replyTo = ({ replies }: Conversation, request: string): Reply | undefined =>
  replies.find(({ record }) => record.to === request);

export function memoOf<Of extends MemoRecord["of"]>({ memos }: Conversation, of: Of): Memo<Of> | undefined {
  return memos.find((memo): memo is Memo<Of> => memo.record.of === of);
}

/**
 * Makes `body` the app's one comment on a subject, given the comment that is there. Null removes it.
 * Resolves to false if the conversation is locked, which no retry changes.
 */
export async function ensureComment(
  { octokit, where }: RepositoryApi,
  pull: number,
  existing: OwnComment<unknown> | undefined,
  body: string | null,
): Promise<boolean> {
  const { issues } = octokit.rest;
  if (!existing) {
    return (
      body === null || (await nullOn([403], issues.createComment({ ...where, issue_number: pull, body }))) !== null
    );
  }
  if (body === null) await nullOn([404], issues.deleteComment({ ...where, comment_id: existing.id }));
  else if (body !== existing.body) await issues.updateComment({ ...where, comment_id: existing.id, body });
  return true;
}
