import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseEnv } from "node:util";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { BROWSER, findProgram } from "../../scripts/programs.mjs";
import { PEM, startManifestFlow } from "../support/manifest-flow.js";
import { scratchDirectory } from "../support/repository.js";

test("a person registers the app in a browser, and the command saves its credentials and ends", async () => {
  const github = await startManifestFlow();
  const cwd = scratchDirectory();
  const name = `"Acme's" <b>preview`;
  const flags = [
    "--url",
    "https://preview.example.invalid",
    "--github-url",
    github.url,
    "--org",
    "acme",
    "--name",
    name,
  ];
  const setup = spawn(process.execPath, [resolve("dist/src/cli/main.js"), "setup", ...flags], { cwd });
  onTestFinished(() => void setup.kill());
  const exited = once(setup, "close");
  let output = "";
  for (const stream of [setup.stdout, setup.stderr]) stream.on("data", (chunk) => (output += chunk));
  await expect.poll(() => output, { timeout: 60_000 }).toMatch(/state=\w+\n/);

  const browser = await chromium.launch({
    executablePath: findProgram(BROWSER.names),
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(/http:\S+/.exec(output)[0]);
  expect(await page.innerText("main")).toContain(`private GitHub App ${name} for acme`);
  expect(await page.getByRole("row", { name: "contents" }).innerText()).toMatch(/read\s+Fetch the commits/);
  await page.getByRole("button", { name: "Continue on GitHub" }).click();
  await page.getByRole("link", { name: "Create GitHub App" }).click();

  const install = await page.getByRole("link", { name: "Install the app" }).getAttribute("href");
  expect(install).toBe(`${github.url}/github-apps/${encodeURIComponent(name)}/installations/new`);
  expect(await exited).toEqual([0, null]);
  expect(github.registered).toMatchObject([
    {
      organization: "acme",
      manifest: {
        name,
        public: false,
        hook_attributes: { url: "https://preview.example.invalid/api/github/webhooks" },
      },
    },
  ]);

  const env = parseEnv(readFileSync(join(cwd, ".env"), "utf8"));
  expect(env).toMatchObject({ APP_ID: "42", WEBHOOK_SECRET: "5ec7e7", GITHUB_API_URL: `${github.url}/api/v3` });
  expect(readFileSync(join(cwd, env.PRIVATE_KEY_PATH), "utf8")).toBe(PEM);
  for (const file of [".env", env.PRIVATE_KEY_PATH]) expect(statSync(join(cwd, file)).mode & 0o777).toBe(0o600);
  expect(output + (await page.content())).not.toMatch(/5ec7e7|PRIVATE KEY/);
});
