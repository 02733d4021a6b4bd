import picocolors from 'picocolors';

export type Style = ReturnType<typeof picocolors.createColors>;

export function styleFor(stream: { isTTY?: boolean }, env: NodeJS.ProcessEnv): Style {
  return picocolors.createColors(Boolean(stream.isTTY) && !env.NO_COLOR && env.TERM !== 'dumb');
}

export const PLAIN: Style = picocolors.createColors(false);
