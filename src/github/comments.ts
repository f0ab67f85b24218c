import { nullOn } from "./errors.js";
import { parseRecord, type ReplyRecord } from "./reply-record.js";
import type { RepositoryApi } from "./repository-api.js";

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

export interface Reply {
  id: number;
  body: string;
  record: ReplyRecord;
}

/** The parts of a pull request's conversation that concern the app, oldest first. */
export interface Conversation {
  /** Other people's comments that may hold a command. */
  comments: Comment[];
  replies: Reply[];
}

export const mentionsCommand = (body: string | null | undefined): boolean => /\/rename-hint/i.test(body ?? "");

/** Only these are believed when they carry a record: anyone can type one. */
export const isOwnComment = (comment: Authored, appId: number): boolean =>
  comment.user?.type === "Bot" && comment.performed_via_github_app?.id === appId;

/** `expected` is a comment that may be too new for the list to show. */
export async function readConversation(api: RepositoryApi, pull: number, expected?: number): Promise<Conversation> {
  const { octokit, where } = api;
  const query = { ...where, issue_number: pull, per_page: 100 };
  const all: CommentData[] = await octokit.paginate(octokit.rest.issues.listComments, query);
  if (expected && !all.some(({ id }) => id === expected)) {
    const late = await nullOn([404], octokit.rest.issues.getComment({ ...where, comment_id: expected }));
    if (late) all.push(late.data);
  }

  const conversation: Conversation = { comments: [], replies: [] };
  for (const data of all) {
    const { id, body = "" } = data;
    if (isOwnComment(data, api.app.id)) {
      const record = parseRecord(body);
      if (record) conversation.replies.push({ id, body, record });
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

/** Makes `body` the one reply to a request, given the reply that is there. Null removes it. */
export async function ensureReply(
  { octokit, where }: RepositoryApi,
  pull: number,
  existing: Reply | undefined,
  body: string | null,
): Promise<void> {
  const { issues } = octokit.rest;
  if (!existing) {
    // A locked conversation refuses with 403, and no retry changes that.
    if (body !== null) await nullOn([403], issues.createComment({ ...where, issue_number: pull, body }));
  } else if (body === null) await nullOn([404], issues.deleteComment({ ...where, comment_id: existing.id }));
  else if (body !== existing.body) await issues.updateComment({ ...where, comment_id: existing.id, body });
}
