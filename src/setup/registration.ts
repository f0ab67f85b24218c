import { Octokit } from "@octokit/rest";
import { saveCredentials } from "./credentials.js";

export interface RegisteredApp {
  name: string;
  installUrl: string;
  /** Where the credentials were saved. */
  directory: string;
  warning: string | undefined;
}

type Conversion = Awaited<ReturnType<Octokit["rest"]["apps"]["createFromManifest"]>>["data"];

const TIMEOUT_MS = 30_000;
const NO_SECRET = "GitHub gave no webhook secret. Set one in the app's settings, and as WEBHOOK_SECRET in .env.";

/** Exchanges GitHub's one-time code for the credentials, and saves them. Each step happens once, and can be retried. */
export class Registration {
  private conversion: Promise<Conversion> | undefined;
  private app: RegisteredApp | undefined;

  constructor(
    private readonly apiUrl: string,
    private readonly directory: string,
  ) {}

  async complete(code: string): Promise<RegisteredApp> {
    this.conversion ??= this.convert(code);
    const conversion = await this.conversion;
    this.app ??= this.save(conversion);
    return this.app;
  }

  private async convert(code: string): Promise<Conversion> {
    // Octokit's log would show the address, which holds the code.
    const quiet = (): void => {};
    const octokit = new Octokit({
      baseUrl: this.apiUrl,
      log: { debug: quiet, info: quiet, warn: quiet, error: quiet },
    });
    try {
      const request = { signal: AbortSignal.timeout(TIMEOUT_MS) };
      const { data } = await octokit.rest.apps.createFromManifest({ code, request });
      if (!data.pem) throw new Error("its answer has no private key");
      return data;
    } catch (error) {
      this.conversion = undefined;
      const advice =
        (error as { status?: number }).status === 404
          ? "The code works once, for an hour. Delete the app in GitHub's settings, and start again."
          : "Reload the page to try again.";
      throw new Error(`${this.apiUrl} did not hand over the credentials: ${(error as Error).message}. ${advice}`);
    }
  }

  private save({ id, name, html_url, pem, webhook_secret }: Conversion): RegisteredApp {
    try {
      const credentials = { appId: id, privateKey: pem, webhookSecret: webhook_secret ?? "", apiUrl: this.apiUrl };
      const directory = saveCredentials(this.directory, credentials);
      const warning = webhook_secret ? undefined : NO_SECRET;
      return { name, directory, installUrl: `${html_url}/installations/new`, warning };
    } catch (error) {
      const advice = "Leave set-up running, put that right, and reload the page.";
      throw new Error(`The credentials could not be saved: ${(error as Error).message}. ${advice}`);
    }
  }
}
