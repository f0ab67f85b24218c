import type { RepositoryState, Token } from "./model.js";

export interface ApiCall {
  /** As in GitHub's OpenAPI description, such as "GET /repos/{owner}/{repo}/pulls". */
  route: string;
  url: URL;
  params: Record<string, string>;
  // biome-ignore lint/suspicious/noExplicitAny: each route knows its own body
  body: any;
  /** Undefined for the app's own JWT. */
  token?: Token;
}

export interface ApiAnswer {
  status: number;
  body?: unknown;
  headers?: Record<string, string>;
  /** Ends the connection halfway through the body. */
  cutOff?: boolean;
}

type Answering = ApiAnswer | Promise<ApiAnswer>;

export type Route =
  | { needs: "app"; answer(call: ApiCall): Answering }
  | { needs: "installation"; answer(call: ApiCall, token: Token): Answering }
  | { needs: `${string}:${"read" | "write"}`; answer(call: ApiCall, repository: RepositoryState): Answering };

export type Routes = Record<string, Route>;

export const ok = (body: unknown, status = 200): ApiAnswer => ({ status, body });
export const refusal = (status: number, message: string): ApiAnswer => ({ status, body: { message } });
export const NOT_FOUND = refusal(404, "Not Found");
export const NOT_ACCESSIBLE = refusal(403, "Resource not accessible by integration");

/** One page of a list, with GitHub's `link` header. */
export function page<Item>(
  { url }: ApiCall,
  items: Item[],
  view: (items: Item[]) => unknown,
  parameter: "page" | "cursor" = "page",
): ApiAnswer {
  const size = Math.min(100, Number(url.searchParams.get("per_page") ?? 30));
  const number = Number(url.searchParams.get(parameter) ?? 1);
  const link = (rel: string, to: number): string => {
    const target = new URL(url);
    target.searchParams.set(parameter, String(to));
    return `<${target}>; rel="${rel}"`;
  };
  const last = Math.ceil(items.length / size);
  const links = [link("next", number + 1), ...(parameter === "page" ? [link("last", last)] : [])];
  const headers = number < last ? { link: links.join(", ") } : undefined;
  return { status: 200, body: view(items.slice((number - 1) * size, number * size)), headers };
}

export function matchRoute(routes: Routes, method: string, path: string): Pick<ApiCall, "route" | "params"> | null {
  for (const route of Object.keys(routes)) {
    const match = new RegExp(`^${route.replace(/\{(\w+)\}/g, "(?<$1>[^/]+)")}$`).exec(`${method} ${path}`);
    if (!match) continue;
    const params = Object.entries(match.groups ?? {}).map(([name, value]) => [name, decodeURIComponent(value)]);
    return { route, params: Object.fromEntries(params) };
  }
  return null;
}
