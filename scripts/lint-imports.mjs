// Lint rules for the imports in src/. The usual plugins pass over imports of types, which tangle a design just as much.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

const SOURCE = join(import.meta.dirname, '..', 'src');
const nameOf = (file) => relative(SOURCE, file).replaceAll(sep, '/');

/** The project's own files that some text imports, statically or not. */
function importsIn(file, text) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    const stem = resolve(dirname(file), fileName).replace(/\.js$/, '');
    const target = fileName.startsWith('.') && [`${stem}.ts`, `${stem}.tsx`].find(existsSync);
    return target ? { target, pos } : [];
  });
}

const known = new Map();

/** The imports that lead from one file to another, if any do. */
function trail(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  if (!known.has(from)) known.set(from, importsIn(from, readFileSync(from, 'utf8')));
  for (const { target } of known.get(from)) {
    const rest = trail(target, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

/** A rule that reports each import of which `objection` has something to say. */
const rule = (objection) => ({
  meta: { schema: false },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, options } = context;
      for (const { target, pos } of importsIn(filename, sourceCode.text)) {
        const message = objection(filename, target, options[0]);
        if (message) context.report({ loc: sourceCode.getLocFromIndex(pos), message });
      }
    },
  }),
});

export default {
  rules: {
    layers: rule((file, target, layers) => {
      const depthOf = (path) => layers.findIndex((row) => row.some((folder) => nameOf(path).startsWith(`${folder}/`)));
      return depthOf(target) < depthOf(file) && `Imports point down the layers, and ${nameOf(target)} lies above.`;
    }),
    'no-circles': rule((file, target) => {
      const back = trail(target, file);
      return back && `This import closes a circle: ${[file, ...back].map(nameOf).join(' -> ')}.`;
    }),
  },
};
