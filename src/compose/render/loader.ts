import { createRequire, isBuiltin } from 'node:module';
import { compileFunction } from 'node:vm';
import { transform } from 'sucrase';
import { positionAt, type Position, type Source } from '../../diagnostics/source.js';
import { parseJson } from '../../hcl/json.js';
import { toPlain } from '../../hcl/value.js';
import { baseName, onDisk, parentPath, resolvePath } from '../../project/paths.js';
import { failAt, TemplateError, type Context } from './context.js';
import { CONSOLE, framesOf, PROCESS } from './stack.js';

type Compiled = (...args: unknown[]) => void;

/** Types are stripped and imports rewritten in place, so every line keeps its number. */
function compile(source: Source): Compiled {
  const offset = source.text.search(/(?<!\/\/.*)\.forEach\(\s*async\b/);
  if (offset !== -1)
    failAt(
      { source, offset },
      new TemplateError(
        'forEach does not wait for an async function, so its blocks would be missing.',
        'Use for...of, or await Promise.all(list.map(...)).',
      ),
    );
  try {
    const { code } = transform(source.text, { transforms: ['typescript', 'imports'], disableESTransforms: true });
    return compileFunction(code, ['exports', 'require', 'module', '__dirname', 'console', 'process'], {
      filename: source.path,
    }) as Compiled;
  } catch (error) {
    const { message, loc, stack = '' } = error as Error & { loc?: { line: number; column: number } };
    const at = positionAt(source, loc?.line ?? Number(/:(\d+)\n/.exec(stack)?.[1] ?? 1), loc?.column ?? 1);
    const fix = /await|import\.meta/.test(message)
      ? 'Use await only inside a function, and __dirname for the folder.'
      : 'Correct the syntax here.';
    return failAt(at, new TemplateError(`This is not valid TypeScript: ${message.replace(/ \(\d+:\d+\)$/, '')}.`, fix));
  }
}

/** Loads a program and its neighbours through the project, and afresh for each leaf, so that no leaf sees another's state. */
export class Loader {
  private readonly modules = new Map<string, { exports: unknown }>();

  constructor(private readonly context: Context) {}

  load(path: string): unknown {
    const { project } = this.context;
    const known = this.modules.get(path);
    if (known) return known.exports;
    this.context.usedFiles.add(path);
    this.context.text(path);
    if (path.endsWith('.json')) return toPlain(project.parsed(path, parseJson));
    const module = { exports: {} };
    this.modules.set(path, module);
    project.parsed(path, compile)(
      module.exports,
      (name: string) => this.require(path, name),
      module,
      onDisk(project.root, parentPath(path)),
      CONSOLE,
      PROCESS,
    );
    return module.exports;
  }

  private require(from: string, name: string): unknown {
    const { project } = this.context;
    if (!name.startsWith('.')) {
      try {
        return createRequire(onDisk(project.root, from))(name);
      } catch (error) {
        if (isBuiltin(name)) throw error;
        throw new TemplateError(
          `Cannot load the package "${name}".`,
          'Install it in the project. For types alone, write "import type".',
        );
      }
    }
    const path = resolvePath(parentPath(from), name);
    const candidates = [
      path,
      path.replace(/\.([cm]?)js$/, '.$1ts'),
      `${path}.ts`,
      `${path}.js`,
      `${path}/index.ts`,
      `${path}/index.js`,
    ];
    const found = candidates.find((candidate) =>
      project.folder(parentPath(candidate)).fileNames.includes(baseName(candidate)),
    );
    if (found === undefined) throw new TemplateError(`There is no file ${path} to import.`, 'Correct the path.');
    return this.load(found);
  }

  /** The places on an error's stack that are in the user's own files, innermost first. There is always one. */
  placesOf(error: unknown, program: string): Position[] {
    const frames = framesOf(error).filter(({ path }) => this.modules.has(path));
    return (frames.length > 0 ? frames : [{ path: program, line: 1 }]).map(({ path, line }) =>
      positionAt(this.context.project.source(path), line),
    );
  }
}
