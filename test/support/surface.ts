// Turns what a build shows to scripts into lists of facts. A later build may add facts, and may lose none.

/** The facts of the release that today's build lacks. */
export const lost = (released, today) => [...new Set(released)].filter((fact) => !today.includes(fact));

export function subcommandsIn(help) {
  const section = /^Commands:\n((?: .*\n?)+)/m.exec(help)?.[1] ?? '';
  return [...section.matchAll(/^ {2}([a-z][\w-]*)/gm)].map(([, name]) => name).filter((name) => name !== 'help');
}

/** The command that a help text is for, and each spelling of each flag with the kind of value that it takes. */
export function helpFacts(help) {
  // An unknown command gets its parent's help, so the usage line is what shows that a command exists.
  const command = /^Usage: (colonize(?: [a-z][\w-]*)*)/m.exec(help)?.[1];
  const values = { '<': ' <value>', '[': ' [value]' };
  const flags = [...help.matchAll(/^ {2}(-[\w-]+(?:, -[\w-]+)*)(?: ([<[]))?/gm)].flatMap(([, names, bracket]) =>
    names.split(', ').map((name) => `${command} ${name}${values[bracket] ?? ''}`),
  );
  return [command, ...flags];
}

function typeOf(value) {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : typeof value;
}

/** Each key of a document with its type, and each status. A list's items are told apart by their `path`. */
export function documentFacts(value, at = '') {
  const type = typeOf(value);
  if (at.endsWith('.status')) return [`${at} = ${value}`];
  const fact = `${at}: ${type}`;
  if (type === 'array') return [fact, ...value.flatMap((item) => documentFacts(item, `${at}[${item?.path ?? ''}]`))];
  if (type !== 'object') return [fact];
  return [fact, ...Object.entries(value).flatMap(([key, item]) => documentFacts(item, `${at}.${key}`))];
}

/** Each key that a JSON Schema allows, at any depth, and each word that a key may be set to. */
export function schemaFacts(schema, at = '') {
  if (typeOf(schema) !== 'object') return [];
  const keys = Object.entries(schema.properties ?? {});
  return [
    ...(schema.enum ?? []).map((word) => `${at} = ${word}`),
    ...keys.flatMap(([key, inner]) => [`${at}.${key}`, ...schemaFacts(inner, `${at}.${key}`)]),
    ...[schema.anyOf, schema.oneOf, schema.allOf].flat().flatMap((inner) => schemaFacts(inner, at)),
    ...schemaFacts(schema.items, `${at}[]`),
    ...schemaFacts(schema.additionalProperties, `${at}.*`),
  ];
}
