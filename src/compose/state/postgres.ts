// Which database a connection string of the pg backend reaches.
type Options = Readonly<Record<string, string | undefined>>;

const ADDRESS =
  /^postgres(?:ql)?:\/\/(?:([^:/?]*)(?::[^/?]*)?@)?(\[[^\]]*\]|[^:/?]*)(?::(\d*))?(?:\/([^?]*))?(?:\?(.*))?$/s;
const OPTION = /(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s\\]|\\.)*))/gs;

function decoded(text = ''): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function optionsIn(connection: string): Options | undefined {
  const address = ADDRESS.exec(connection);
  if (address) {
    const [, user, host, port, dbname, query] = address;
    const named = Object.entries({ user, host: host!.replace(/^\[|\]$/g, ''), port, dbname });
    const given = [...named.map(([name, text]) => [name, decoded(text)] as const), ...new URLSearchParams(query)];
    return Object.fromEntries(given.filter(([, text]) => text !== ''));
  }
  if (connection.replace(OPTION, '').trim() !== '') return undefined;
  return Object.fromEntries(
    [...connection.matchAll(OPTION)].map(([, name, quoted, bare]) => [
      name!,
      (quoted ?? bare!).replace(/\\(.)/gs, '$1'),
    ]),
  );
}

/**
 * One spelling for a server and a database. Each option of the string beats its PG variable in `defaults`. Who connects
 * matters only where no database is named, because the server then takes the one with the user's name.
 */
export function postgresAddress(connection: string, defaults: Options): string {
  const options = optionsIn(connection);
  if (!options) return connection;
  const { host, port, dbname, user } = { ...defaults, ...options };
  const name = host || 'localhost';
  const server = name.startsWith('/') ? encodeURIComponent(name) : name.toLowerCase().replace(/.*:.*/, '[$&]');
  return `postgres://${server}${port && port !== '5432' ? `:${port}` : ''}/${dbname || user || ''}`;
}
