const REDRAW_MS = 100;

/** A counter on standard error, if a person is watching it. */
export function progressLine(doing: string): { show(done: number, total: number): void; clear(): void } {
  let drawnAt = 0;
  const draw = (text: string): void => {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
  };
  return {
    show(done, total) {
      if (Date.now() - drawnAt < REDRAW_MS) return;
      drawnAt = Date.now();
      draw(`${doing}: ${done} of ${total}`);
    },
    clear: () => draw(""),
  };
}
