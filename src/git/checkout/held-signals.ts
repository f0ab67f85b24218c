const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;

/** Until it is released, a signal does not end the process, but waits for a moment at which it is safe to give up. */
export class HeldSignals {
  interruption: Error | undefined;

  readonly #note = (signal: string): void => {
    this.interruption = new Error(`interrupted by ${signal}`);
  };

  constructor() {
    for (const signal of SIGNALS) process.on(signal, this.#note);
  }

  throwIfAny(): void {
    if (this.interruption) throw this.interruption;
  }

  release(): void {
    for (const signal of SIGNALS) process.off(signal, this.#note);
  }
}
