import { styleText } from 'node:util';

const FORMATS = ['bold', 'dim', 'red', 'green', 'yellow', 'cyan'] as const;

export type Style = Record<(typeof FORMATS)[number], (text: string) => string> & { readonly isColorSupported: boolean };

function style(isColorSupported: boolean): Style {
  const formats = FORMATS.map((format) => [
    format,
    (text: string) => (isColorSupported ? styleText(format, text, { validateStream: false }) : text),
  ]);
  return { ...Object.fromEntries(formats), isColorSupported } as Style;
}

export const PLAIN = style(false);

export function styleFor(stream: { isTTY?: boolean }, env: NodeJS.ProcessEnv): Style {
  return stream.isTTY && !env.NO_COLOR && env.TERM !== 'dumb' ? style(true) : PLAIN;
}
