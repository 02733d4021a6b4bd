// The commands that messages advise. They keep the user's selection, so that following one never widens a run.
import { shellWord } from '../../compose/shell/quote.js';
import { ROOT } from '../../project/paths.js';
import type { LeafHandle } from './leaf-run.js';
import type { Request } from './request.js';

/** A leaf as a command line names it from anywhere in the project. */
export const fullPath = (path: string): string => (path === ROOT ? '/' : `/${path}`);

export interface Advised {
  /** In place of the user's selection. */
  readonly leaves?: readonly string[];
  readonly environment?: string;
  /** What comes last, such as `--` and the engine's arguments. */
  readonly more?: readonly string[];
}

/** Such as `"colonize plan -e dev app/web"`, with the quotes. */
export function advice(
  request: Pick<Request, 'wording'> & { readonly environment: { readonly name: string } },
  command: string,
  {
    leaves,
    environment = (!leaves && request.wording.environments) || request.environment.name,
    more = [],
  }: Advised = {},
): string {
  const { place, selection } = request.wording;
  const words = ['-e', environment, ...(leaves?.map(fullPath) ?? selection), ...place, ...more];
  return `"colonize ${command} ${words.map(shellWord).join(' ')}"`;
}

export function adviceFor({ run, path, environment }: LeafHandle, command: string, advised: Advised = {}): string {
  return advice(run.request, command, { leaves: [path], environment: environment.name, ...advised });
}

export function replanAdvice({ run }: LeafHandle): string {
  return `Run ${advice(run.request, 'apply --replan')}, which plans again and asks.`;
}
