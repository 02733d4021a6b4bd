import { resolve } from 'node:path';
import { asText, valueAt, type Value } from '../../hcl/value.js';
import { fromDisk, onDisk, parentPath } from '../../project/paths.js';
import type { Project } from '../../project/project.js';
import type { Backend } from '../backend.js';
import type { ComposedLeaf } from '../composed-leaf.js';
import { withoutPasswords } from '../secrets/find.js';
import { DEFAULT_WORKSPACE } from './workspace.js';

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

export interface Location {
  /** Equal for the same state. It holds no password, so it is also what messages show. */
  readonly id: string;
  /** Local state: its file on disk. */
  readonly file?: string;
  /** Equal for one workspace in HCP Terraform, whether `cloud` or `remote` reaches it, by name or by prefix. */
  readonly hcpWorkspace?: string;
}

/** Whether the setup script may hand the backend settings that colonize cannot see. */
export function scriptSetsBackend({ script }: Pick<ComposedLeaf, 'script'>): boolean {
  return setsBackend(script?.text);
}

export function setsBackend(script = ''): boolean {
  return script.split('\n').some((line) => line.includes('-backend-config') && !line.trimStart().startsWith('#'));
}

function localLocation(
  project: Project,
  leaf: string,
  { settings }: Backend,
  workspace: string | undefined,
): Location | undefined {
  const text = (name: string, fallback: string): string | undefined => {
    const value = settings.get(name);
    return !value || value.kind === 'null' ? fallback : asText(value);
  };
  const parts =
    workspace === undefined
      ? [text('path', 'terraform.tfstate')]
      : [text('workspace_dir', 'terraform.tfstate.d'), workspace, 'terraform.tfstate'];
  if (!parts.every((part) => part !== undefined)) return undefined;
  const file = resolve(onDisk(project.root, project.realPath(leaf)), ...parts);
  const path = fromDisk(project.root, file);
  return { id: `${project.realPath(parentPath(path))}/${path.split('/').at(-1)}`.replace(/^\.\//, ''), file };
}

function hcpWorkspaceOf(parts: ReadonlyMap<string, string>): string {
  const nameOrPrefix = parts.get('workspaces.name') ?? '';
  const selected = parts.get('workspace') ?? '';
  // The remote backend does not add its prefix to a name that has it already.
  const name = selected.startsWith(nameOrPrefix) ? selected : nameOrPrefix + selected;
  return `${parts.get('hostname') ?? 'app.terraform.io'}/${parts.get('organization')}/${name}`;
}

/** Where a leaf's state is, if all the settings that decide it are known. */
export function locationOf(
  project: Project,
  leaf: Pick<ComposedLeaf, 'path' | 'processEnv' | 'script' | 'backend'>,
  ambient: NodeJS.ProcessEnv,
  backend = leaf.backend,
): Location | undefined {
  // Only a cloud block's rule asks for TF_WORKSPACE, and a selected workspace takes its place.
  const variable = (name: string): string | undefined =>
    (name === 'TF_WORKSPACE' ? backend.workspace : undefined) ??
    leaf.processEnv.find((entry) => entry.name === name)?.text ??
    ambient[name];
  if (scriptSetsBackend(leaf) || variable('TF_CLI_ARGS_init')?.includes('-backend-config')) return undefined;
  const workspace = backend.workspace === DEFAULT_WORKSPACE ? undefined : backend.workspace;
  if (backend.type === 'local') return localLocation(project, leaf.path, backend, workspace);

  const settings: Value = { kind: 'map', entries: backend.settings };
  const parts = new Map<string, string>();
  const prefix = backend.type === 's3' && workspace !== undefined ? ['workspace_key_prefix|='] : [];
  if (!Object.hasOwn(IDENTITY, backend.type)) return undefined;
  for (const rule of [...IDENTITY[backend.type]!, ...prefix]) {
    const found = rule.split('|').map((way): Value | undefined => {
      if (!/^[$=]/.test(way)) return valueAt(settings, ...way.split('.'));
      const value = way.startsWith('=') ? way.slice(1) : variable(way.slice(1));
      return value === undefined ? undefined : { kind: 'string', value };
    });
    const value = found.find((candidate) => candidate && candidate.kind !== 'null');
    const text = value && asText(value);
    if (text === undefined) return undefined;
    const name = /[\w.]+/.exec(rule)![0];
    const plain = SPELLINGS[`${backend.type} ${name}`]?.(text) ?? text;
    if (plain !== '') parts.set(name, withoutPasswords(plain));
  }
  if (workspace !== undefined && backend.type !== 'cloud') parts.set('workspace', workspace);
  const id = [backend.type, ...[...parts].map(([name, text]) => `${name}=${text}`)].join(' ');
  return ['cloud', 'remote'].includes(backend.type) ? { id, hcpWorkspace: hcpWorkspaceOf(parts) } : { id };
}

export function locationAt(
  project: Project,
  path: string,
  backend: Backend,
  ambient: NodeJS.ProcessEnv,
): Location | undefined {
  return locationOf(
    project,
    { path, processEnv: [], script: undefined, backend },
    { ...ambient, ...backend.variables },
  );
}

export function whyLocationUnknown(
  project: Project,
  leaf: ComposedLeaf,
  ambient: NodeJS.ProcessEnv,
): string | undefined {
  return locationOf(project, leaf, ambient) ? undefined : 'a setting that decides it is not in the tree';
}
