import { spawn } from "node:child_process";
import type { IncomingMessage, ServerResponse } from "node:http";
import { configEnvironment, isolatedEnvironment } from "../src/git/environment.js";

export interface GitHttpTarget {
  /** The repository to serve. */
  directory: string;
  /** What follows the repository in the URL's path, such as "/info/refs" or "/git-upload-pack". */
  pathInfo: string;
  /** Leaves it to the caller to end the answer. */
  keepOpen?: boolean;
}

const LIKE_GITHUB = {
  "uploadpack.allowFilter": "true",
  "uploadpack.allowAnySHA1InWant": "true",
  "http.receivepack": "true",
  "http.getanyfile": "false",
  "receive.autogc": "false",
};
const HEAD_END = "\r\n\r\n";

function cgiEnvironment(request: IncomingMessage, { directory, pathInfo }: GitHttpTarget): NodeJS.ProcessEnv {
  return {
    ...isolatedEnvironment(),
    ...configEnvironment(LIKE_GITHUB),
    GIT_PROJECT_ROOT: directory,
    GIT_HTTP_EXPORT_ALL: "1",
    PATH_INFO: pathInfo,
    REQUEST_METHOD: request.method,
    QUERY_STRING: request.url?.split("?")[1] ?? "",
    CONTENT_TYPE: request.headers["content-type"],
    CONTENT_LENGTH: request.headers["content-length"],
    HTTP_CONTENT_ENCODING: request.headers["content-encoding"],
    GIT_PROTOCOL: request.headers["git-protocol"]?.toString(),
  };
}

function writeCgiHead(response: ServerResponse, head: string): void {
  for (const line of head.split("\r\n")) {
    const colon = line.indexOf(":");
    const [name, value] = [line.slice(0, colon), line.slice(colon + 1).trim()];
    if (name === "Status") response.statusCode = Number.parseInt(value, 10);
    else response.setHeader(name, value);
  }
}

/**
 * Answers one request of git's HTTP protocol, fetch or push, and resolves when the answer has ended.
 * The request's body must be unread. It checks no credentials: that is the caller's job.
 */
export function serveGitHttp(request: IncomingMessage, response: ServerResponse, target: GitHttpTarget): Promise<void> {
  const backend = spawn("git", ["http-backend"], {
    env: cgiEnvironment(request, target),
    stdio: ["pipe", "pipe", "ignore"],
  });
  let received = Buffer.alloc(0);
  backend.stdout.on("data", function receiveHead(chunk: Buffer) {
    received = Buffer.concat([received, chunk]);
    const end = received.indexOf(HEAD_END);
    if (end < 0) return;
    backend.stdout.off("data", receiveHead);
    writeCgiHead(response, received.toString("latin1", 0, end));
    response.write(received.subarray(end + HEAD_END.length));
    backend.stdout.pipe(response, { end: !target.keepOpen });
  });
  // Either side may hang up early. Closing the pipes ends the backend and the programs that it started.
  backend.stdin.on("error", () => {});
  response.on("close", () => {
    backend.stdin.destroy();
    backend.stdout.destroy();
  });
  request.pipe(backend.stdin);

  return new Promise((resolve) => {
    const finish = (): void => {
      if (!response.headersSent) response.writeHead(500).end("git http-backend gave no answer\n");
      resolve();
    };
    backend.on("error", finish).on("close", finish);
  });
}
