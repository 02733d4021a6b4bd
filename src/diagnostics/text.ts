/** Text from a file or a name, with nothing left in it that a terminal would act on. */
export function printable(text: string): string {
  // eslint-disable-next-line no-control-regex
  return text.replace(/[\x00-\x08\x0b-\x1f\x7f-\x9f]/g, '\ufffd');
}

export function oneLine(text: string): string {
  return printable(text.replace(/[\t\r\n]+/g, ' '));
}
