// How the first release named a state's location. Its seals hold a hash of that name, so none of this may change.
import type { ComposedLeaf } from '../../compose/composed-leaf.js';
import { withoutPasswords } from '../../compose/secrets/find.js';
import { scriptSetsBackend } from '../../compose/state/location.js';
import { asText, stringValue, valueAt, type Value } from '../../hcl/value.js';

/**
 * The settings that tell one state from another, for each backend. Alternatives are joined with `|`,
 * and `$NAME` is the environment variable that stands in. `=x` is a default; without one, the setting is required.
 */
const IDENTITY: Record<string, readonly string[]> = {
  s3: ['bucket', 'key', 'endpoints.s3|endpoint|$AWS_ENDPOINT_URL_S3|$AWS_S3_ENDPOINT|='],
  gcs: ['bucket', 'prefix|='],
  azurerm: ['storage_account_name', 'container_name', 'key'],
  http: ['address|$TF_HTTP_ADDRESS'],
  pg: [
    'conn_str|$PG_CONN_STR|$PGDATABASE',
    'schema_name|$PG_SCHEMA_NAME|=terraform_remote_state',
    'table_name|$PG_TABLE_NAME|=',
    '$PGHOST|=',
    '$PGPORT|=',
    '$PGDATABASE|=',
  ],
  consul: ['path', 'address|$CONSUL_HTTP_ADDR|=', 'datacenter|='],
  kubernetes: [
    'secret_suffix',
    'namespace|$KUBE_NAMESPACE|=default',
    'host|$KUBE_HOST|=',
    'config_context|$KUBE_CTX|=',
    'config_path|$KUBE_CONFIG_PATH|=',
    'config_paths.0|$KUBE_CONFIG_PATHS|=',
    'config_context_cluster|$KUBE_CTX_CLUSTER|=',
  ],
  oss: ['bucket', 'prefix|=env:', 'key|=terraform.tfstate'],
  cos: ['bucket', 'prefix|=', 'key|=terraform.tfstate'],
  oci: ['namespace', 'bucket', 'key|=terraform.tfstate'],
  remote: ['hostname|=', 'organization', 'workspaces.name|workspaces.prefix'],
  cloud: ['hostname|$TF_CLOUD_HOSTNAME|=', 'organization|$TF_CLOUD_ORGANIZATION', 'workspaces.name|$TF_WORKSPACE'],
};

/** Settings that name one state in several ways, each reduced to one. */
const SPELLINGS: Record<string, (text: string) => string> = {
  'gcs prefix': (text) => text.replace(/^\/+|\/$/g, ''),
  'pg table_name': (text) => (text === 'states' ? '' : text),
  // Who connects, and how securely, does not change which rows they reach.
  'pg conn_str': (text) =>
    text
      .replace(/^postgres(?:ql)?:\/\/(?:[^/]*@(?=[^/]*\/[^?]))?/, 'postgres://')
      .replace(/(?<=[?&])(ssl\w+|password|connect_timeout)=[^&]*&?/g, '')
      .replace(/[?&]$/, ''),
};

const unlessDefault = (workspace = ''): string | undefined =>
  workspace === 'default' || workspace === '' ? undefined : workspace;

/** Nothing for local state, or where that release did not know the location. */
export function releasedLocationId(leaf: ComposedLeaf, ambient: NodeJS.ProcessEnv): string | undefined {
  const { type, settings: entries, workspace: selected } = leaf.backend;
  const variable = (name: string): string | undefined =>
    leaf.processEnv.find((entry) => entry.name === name)?.text ??
    (name !== 'TF_WORKSPACE' || type === 'cloud' ? ambient[name] : undefined);
  if (scriptSetsBackend(leaf) || variable('TF_CLI_ARGS_init')?.includes('-backend-config')) return undefined;
  if (!Object.hasOwn(IDENTITY, type)) return undefined;
  const chosen = selected ?? variable('TF_WORKSPACE');
  const workspace = unlessDefault(chosen);
  const valueFrom = (way: string): Value | undefined => {
    if (!/^[$=]/.test(way)) return valueAt({ kind: 'map', entries }, ...way.split('.'));
    const text = way.startsWith('=') ? way.slice(1) : variable(way.slice(1));
    return text === undefined ? undefined : stringValue(text);
  };

  const parts = [type];
  const prefix = type === 's3' && workspace !== undefined ? ['workspace_key_prefix|='] : [];
  for (const rule of [...IDENTITY[type]!, ...prefix]) {
    const values = rule.split('|').map(valueFrom);
    const value = values.find((candidate) => candidate && candidate.kind !== 'null');
    const text = value && asText(value);
    if (text === undefined) return undefined;
    const name = /[\w.]+/.exec(rule)![0];
    const plain = SPELLINGS[`${type} ${name}`]?.(text) ?? text;
    if (plain !== '') parts.push(`${name}=${withoutPasswords(plain)}`);
  }
  if (workspace !== undefined) parts.push(`workspace=${workspace}`);
  return parts.join(' ');
}
