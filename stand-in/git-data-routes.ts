import type { ObjectId } from "../src/engine/objects/store.js";
import { git, gitWithInput } from "./git-commands.js";
import { APP, allows, type Token } from "./model.js";
import { NOT_ACCESSIBLE, ok, type Routes, refusal } from "./routing.js";

interface Entry {
  path: string;
  mode: string;
  type: string;
  sha?: ObjectId | null;
  content?: string;
}

/** GitHub states no limit, and times out on large requests. */
const MAX_TREE_ENTRIES = 500;
const WORKFLOWS = ".github/workflows/";
const SIGNATURE = "gpgsig -----BEGIN PGP SIGNATURE-----\n \n stand-in\n -----END PGP SIGNATURE-----";

const writeObject = (directory: string, type: string, data: Buffer | string): Promise<ObjectId> =>
  gitWithInput(directory, data, "hash-object", "-w", "--stdin", "-t", type);

/** Rejects where an entry deletes what is not there, or leads through a file. Null for a tree that ends up empty. */
async function writeTree(directory: string, base: ObjectId | undefined, entries: Entry[]): Promise<ObjectId | null> {
  const listed = base ? (await git(directory, "ls-tree", "-z", base)).split("\0").filter(Boolean) : [];
  const lines = new Map(listed.map((line) => line.split(/\t(.*)/s)).map(([version, name]) => [name, version]));
  const nested = new Map<string, Entry[]>();
  for (const entry of entries) {
    const [name, ...rest] = entry.path.split("/");
    if (rest.length > 0) {
      if (lines.get(name)?.includes(" tree ") === false) throw new Error(`${name} is a file`);
      nested.set(name, [...(nested.get(name) ?? []), { ...entry, path: rest.join("/") }]);
    } else if (entry.sha === null) {
      if (entry.type === "tree" || !lines.delete(name)) throw new Error(`${name} is no file`);
    } else {
      const id = entry.sha ?? (await writeObject(directory, "blob", entry.content ?? ""));
      lines.set(name, `${entry.mode} ${entry.type} ${id}`);
    }
  }
  for (const [name, inside] of nested) {
    const [, type, id] = lines.get(name)?.split(" ") ?? [];
    if (type && type !== "tree") throw new Error(`${name} is a file`);
    const tree = await writeTree(directory, id, inside);
    if (tree) lines.set(name, `040000 tree ${tree}`);
    else lines.delete(name);
  }
  const input = [...lines].map(([name, version]) => `${version}\t${name}\0`).join("");
  return input ? gitWithInput(directory, input, "mktree", "-z") : null;
}

const mayChangeWorkflows = (token: Token | undefined): boolean =>
  allows(token?.permissions ?? {}, "workflows", "write");

/** The routes that make git objects and move branches. */
export function gitDataRoutes(): Routes {
  return {
    "POST /repos/{owner}/{repo}/git/blobs": {
      needs: "contents:write",
      answer: async ({ body }, { directory }) =>
        ok({ sha: await writeObject(directory, "blob", Buffer.from(body.content, body.encoding)) }, 201),
    },
    "POST /repos/{owner}/{repo}/git/trees": {
      needs: "contents:write",
      async answer({ body, token }, { directory }) {
        const entries: Entry[] = body.tree;
        if (entries.length > MAX_TREE_ENTRIES) return refusal(502, "Server Error");
        if (entries.some(({ path }) => path.startsWith(WORKFLOWS)) && !mayChangeWorkflows(token)) return NOT_ACCESSIBLE;
        const sha = await writeTree(directory, body.base_tree, entries).catch(() => null);
        return sha ? ok({ sha }, 201) : refusal(422, "GitRPC::BadObjectState");
      },
    },
    "POST /repos/{owner}/{repo}/git/commits": {
      needs: "contents:write",
      async answer({ body, token }, { directory, signsCommits }) {
        const [login, now] = [token?.login ?? APP.login, `${Math.floor(Date.now() / 1000)} +0000`];
        const verified = signsCommits && login.endsWith("[bot]") && !body.author && !body.committer && !body.signature;
        const header = [
          `tree ${body.tree}`,
          ...body.parents.map((id: ObjectId) => `parent ${id}`),
          `author ${login} <${login}@users.noreply.github.com> ${now}`,
          `committer GitHub <noreply@github.com> ${now}`,
          ...(verified ? [SIGNATURE] : []),
        ];
        const sha = await writeObject(directory, "commit", `${header.join("\n")}\n\n${body.message}`);
        return ok({ sha, verification: { verified, reason: verified ? "valid" : "unsigned" } }, 201);
      },
    },
    "PATCH /repos/{owner}/{repo}/git/refs/{ref}": {
      needs: "contents:write",
      async answer({ params, body, token }, repository) {
        const [ref, { directory }] = [`refs/${params.ref}`, repository];
        const dropped = await git(directory, "rev-list", "-1", `${body.sha}..${ref}`);
        if (dropped && !body.force) return refusal(422, "Update is not a fast forward");
        const workflows = await git(directory, "diff-tree", "-r", ref, body.sha, "--", WORKFLOWS);
        if (workflows && !mayChangeWorkflows(token)) return NOT_ACCESSIBLE;
        await git(directory, "update-ref", ref, body.sha);
        void repository.notice(token?.login ?? APP.login);
        return ok({ ref, object: { sha: body.sha } });
      },
    },
  };
}
