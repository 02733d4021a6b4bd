import { Console } from 'node:console';

/** What a template logs must not end up among a command's results. */
export const CONSOLE = new Console(process.stderr);

export interface Frame {
  readonly path: string;
  readonly line: number;
}

/** The frames of an error's stack, innermost first. Templates are compiled under their path from the root. */
export function framesOf(error: unknown): Frame[] {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  return [...stack.matchAll(/^\s+at (?:async )?(?:.*? \((.+):(\d+):\d+\)|(.+):(\d+):\d+)$/gm)].map((match) => ({
    path: (match[1] ?? match[3])!,
    line: Number(match[2] ?? match[4]),
  }));
}

/** A template that ended the process would make any command look as if it had succeeded. */
export const PROCESS = Object.create(process, {
  exit: {
    value: () => {
      throw new Error('A template cannot call process.exit; throw an error instead');
    },
  },
}) as NodeJS.Process;
