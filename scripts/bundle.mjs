// Replaces some of the compiler's outputs with bundles: loading a hundred modules takes longer than most merges.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const shared = {
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
  outdir: "dist/src/cli",
  logLevel: "warning",
};

/** What a command imports when it runs stays a module of its own. */
const keepCommandsApart = {
  name: "keep-commands-apart",
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ kind }) => (kind === "dynamic-import" ? { external: true } : undefined));
  },
};

rmSync("dist/src/cli/parts", { recursive: true, force: true });
await build({ ...shared, entryPoints: ["src/cli/main.ts"], plugins: [keepCommandsApart] });
// A rebase starts the strategy once for every commit, and most of them need no engine.
await build({
  ...shared,
  entryPoints: ["src/cli/git-merge-follow.ts"],
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  external: ["./commands/follow.js"],
});
// To sh, `":" /*` does nothing. To Node it is a string and the start of a comment.
const prelude = `#!/usr/bin/env sh\n":" /*\n${readFileSync("src/cli/strategy-prelude.sh", "utf8")}*/;`;
writeFileSync("dist/src/cli/git-merge-follow.js", `${prelude}\nimport "./git-merge-follow.cjs";\n`);
// Each on its own, since shared chunks would slow `check`.
for (const command of ["check", "follow"]) {
  await build({
    ...shared,
    entryPoints: [`src/cli/commands/${command}.ts`],
    outbase: "src/cli",
    splitting: true,
    chunkNames: "parts/[name]-[hash]",
  });
}
