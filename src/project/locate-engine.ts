import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { fail } from '../diagnostics/diagnostic.js';

export interface EngineProgram {
  /** As the user would type it. */
  readonly name: string;
  readonly path: string;
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function find(name: string, base: string, env: NodeJS.ProcessEnv): EngineProgram | undefined {
  const isPath = /[/\\]/.test(name);
  const places = isPath
    ? [resolve(base, name)]
    : (env.PATH ?? '')
        .split(delimiter)
        .filter(Boolean)
        .map((folder) => resolve(join(folder, name)));
  const path = places
    .flatMap((place) => (process.platform === 'win32' ? [`${place}.exe`, place] : place))
    .find(isProgram);
  return path === undefined ? undefined : { name: isPath ? path : name, path };
}

/** `COLONIZE_ENGINE`, else the configured engine, else `terraform`, else `tofu`. */
export function locateEngine(configured: string | undefined, root: string, env: NodeJS.ProcessEnv): EngineProgram {
  const chosen = env.COLONIZE_ENGINE || configured;
  if (chosen === undefined) {
    return (
      find('terraform', root, env) ??
      find('tofu', root, env) ??
      fail({
        message: 'No engine was found: neither terraform nor tofu is on the PATH.',
        fix: 'Install Terraform or OpenTofu, or name one in COLONIZE_ENGINE.',
      })
    );
  }
  const [setting, base] = env.COLONIZE_ENGINE
    ? ['COLONIZE_ENGINE', process.cwd()]
    : ['engine.binary in .colonize.yaml', root];
  return (
    find(chosen, base, env) ??
    fail({ message: `The engine "${chosen}" was not found.`, fix: `Install it, or correct ${setting}.` })
  );
}

export const isOpenTofu = (name: string): boolean => /tofu[^/\\]*$/i.test(name);
