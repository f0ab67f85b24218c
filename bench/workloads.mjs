import { seeded, times } from "../test/support/seeded.mjs";

const LICENCE = "// Licensed under the project's terms.\n// See the notice at the top of the tree.\n\n";

/** A sketch of one benchmark repository. */
export function workload(name, scale = 1, seed = 1) {
  const { word } = seeded(seed);
  const [ancestor, base, head] = [{}, {}, {}];
  const source = (blocks) =>
    LICENCE + times(blocks, () => `function ${word()}(${word()}) {\n  return ${word()}.${word()}();\n}\n\n`).join("");
  const move = (from, to, tail = "") => Object.assign(base, { [from]: null, [to]: ancestor[from] + tail });
  const edit = (path) => Object.assign(head, { [path]: `// EDIT ${path}\n${ancestor[path]}` });
  const files = (count, blocks) =>
    times(Math.round(count * scale), (index) => {
      const path = `area${index % 20}/part${Math.floor(index / 12)}/${word()}.js`;
      ancestor[path] = source(blocks);
      return path;
    });

  const shapes = {
    /** An everyday pull request: a few edits on each side of a large tree. */
    typical() {
      for (const [index, path] of files(10_000, 8).entries()) {
        if (index % 997 === 0) base[path] = `${ancestor[path]}// more\n`;
        if (index % 1994 === 0) edit(path);
      }
    },
    /** A whole tree moves under src/, a tenth of it retouched. */
    "bulk-move"() {
      for (const [index, path] of files(26_000, 8).entries()) {
        move(path, `src/${path}`, index % 10 === 0 ? "// moved\n" : "");
        if (index % 867 === 0) edit(path);
      }
    },
    /** Each area becomes a package, and 500 imports of their files are added: half in moved files, half in new tests. */
    imports() {
      const all = files(26_000, 8);
      for (const [index, path] of all.entries()) {
        move(path, path.replace(/^\w+/, "packages/$&/src"), index % 10 === 0 ? "// moved\n" : "");
        if (index % 52 !== 0) continue;
        const importer = index % 104 === 0 ? all[index + 1] : `test/suite${index % 25}/${word()}${index}.js`;
        head[importer] = `import { ${word()} } from "../../${path}";\n${ancestor[importer] ?? source(4)}`;
      }
    },
    /** Thousands of modules that share one identical file move together. */
    ties() {
      times(Math.round(5000 * scale), (index) => {
        const module = `${word()}${index}`;
        ancestor[`${module}/main.js`] = source(3);
        ancestor[`${module}/tool.cfg`] = "level = 2\nstrict = yes\ncache = off\n";
        for (const file of ["main.js", "tool.cfg"]) move(`${module}/${file}`, `src/${module}/${file}`);
        if (index % 10 === 0) edit(`${module}/tool.cfg`);
      });
    },
    /** Every file is renamed, retouched and also edited, so that all pairs are candidates. */
    matrix() {
      for (const [index, path] of files(3000, 40).entries()) {
        move(path, `lib/unit${index % 50}/${word()}.ts`, "export {};\n");
        edit(path);
      }
    },
    /** Every file is split in three, and a quarter of them are edited in two of the parts. */
    split() {
      for (const [index, path] of files(2000, 30).entries()) {
        const blocks = ancestor[path].slice(LICENCE.length).split(/(?<=\}\n\n)/);
        base[path] = null;
        for (const at of [0, 10, 20])
          base[`lib/unit${index % 50}/${word()}${index}.js`] = LICENCE + blocks.slice(at, at + 10).join("");
        const edited = blocks.map((block, at) => (at % 20 === 5 ? block.replace("();", "(1); // EDIT") : block));
        if (index % 4 === 0) head[path] = LICENCE + edited.join("");
      }
    },
  };
  shapes[name]();
  return { ancestor, base: [base], head: [head] };
}
