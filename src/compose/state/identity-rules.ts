// What tells one state from another in each backend, as Terraform and OpenTofu read it.
import { posix } from 'node:path';
import { postgresAddress } from './postgres.js';

/** The text of each part of a location. An empty one is left out of the id. */
export type Parts = Readonly<Record<string, string>>;

export interface IdentityRule {
  /**
   * Where each part comes from, strongest first, joined with `|`. A word is a setting, `$NAME` a variable, and
   * `tofu$NAME` or `terraform$NAME` a variable that one engine reads. `=x` is a default; a part without one is required.
   * `?=x` also stands in for a setting that only the engine can compute.
   */
  readonly parts: Parts;
  /** The engines in which a setting of "" beats its variables and its default. */
  readonly emptyCounts?: 'both' | 'tofu';
  /** Variables that choose the account, profile or region by which the state is reached. Never a credential. */
  readonly access?: readonly string[];
  /** Reduces the spellings of one place to one. A text says why there is no place. */
  readonly reduce?: (parts: Parts, workspace: string | undefined) => Parts | string;
  /** The object that holds the state, where several keys, prefixes and workspaces can name it. */
  readonly object?: (parts: Parts, workspace: string | undefined) => Parts;
}

const unless = (usual: string, text = ''): string => (text === usual ? '' : text);
const isTrue = (text = ''): boolean => /^(1|t|true)$/i.test(text);
const hostOf = (address: string): string => /^(?:\w+:\/\/)?([^/:]*)/.exec(address)![1]!.toLowerCase();
const folderOf = (prefix = ''): string => (prefix === '' ? '' : posix.join('/', prefix, '.').slice(1));

/** A server of the user's own. The provider's many addresses all lead to the same buckets. */
function ownServer(provider: RegExp, address = ''): string {
  return address === '' || provider.test(hostOf(address)) ? '' : address.replace(/\/+$/, '');
}

/** Both engines store "" as no prefix at all, which an id must tell from the usual one. */
function workspacePrefix(usual: string, prefix: string | undefined, workspace: string | undefined): string {
  return workspace === undefined ? '' : unless(usual, prefix || '.');
}

const keyUnder =
  (usual: string): IdentityRule['object'] =>
  (parts, workspace) =>
    workspace === undefined
      ? parts
      : {
          ...parts,
          key: posix.join(parts.workspace_key_prefix || usual, workspace, parts.key!),
          workspace_key_prefix: '',
        };

const keyUnderPrefix: IdentityRule['object'] = (parts, workspace = '') => {
  const path = posix.join(parts.prefix!, workspace, parts.key!);
  return { ...parts, prefix: unless('.', posix.dirname(path)), key: posix.basename(path) };
};

const suffixed =
  (name: string, separator: string): IdentityRule['object'] =>
  (parts, workspace) =>
    workspace === undefined ? parts : { ...parts, [name]: parts[name]! + separator + workspace };

/** A bucket's name is unique in its partition, whatever the region. The commercial partition has no name here. */
const awsPartition = (region = ''): string => /^(cn|us-gov|(?:us|eu)-iso[a-z]?|eusc)-/.exec(region)?.[1] ?? '';

const AZURE_CLOUDS = new Map([
  ['public', ''],
  ['global', ''],
  ['usgovernmentl4', 'usgovernment'],
]);

const oci = (name: string): string => `${name}|$OCI_${name}|$${name}`;
const hcpHost = (parts: Parts): Parts => ({
  ...parts,
  hostname: unless('app.terraform.io', parts.hostname!.toLowerCase()),
});

export const IDENTITY_RULES: Readonly<Record<string, IdentityRule>> = {
  s3: {
    parts: {
      bucket: 'bucket',
      key: 'key',
      endpoint: 'endpoints.s3|endpoint|$AWS_ENDPOINT_URL_S3|$AWS_S3_ENDPOINT|=',
      // The AWS SDK reads these two, beneath all that the backend itself reads.
      everyService: '$AWS_ENDPOINT_URL|=',
      ignored: '$AWS_IGNORE_CONFIGURED_ENDPOINT_URLS|=',
      region: 'region|$AWS_REGION|$AWS_DEFAULT_REGION|?=',
      prefix: 'workspace_key_prefix|?=env:',
    },
    emptyCounts: 'both',
    access: [
      'AWS_PROFILE',
      'AWS_DEFAULT_PROFILE',
      'AWS_CONFIG_FILE',
      'AWS_SHARED_CONFIG_FILE',
      'AWS_SHARED_CREDENTIALS_FILE',
      'AWS_ROLE_ARN',
      'AWS_ENDPOINT_URL_STS',
      'AWS_STS_ENDPOINT',
      'AWS_ENDPOINT_URL_IAM',
      'AWS_IAM_ENDPOINT',
      'AWS_ENDPOINT_URL_DYNAMODB',
      'AWS_DYNAMODB_ENDPOINT',
    ],
    reduce: ({ bucket, key, endpoint, everyService, ignored, region, prefix }, workspace) => {
      const address = endpoint || (isTrue(ignored) ? '' : everyService);
      const server = ownServer(/(^|\.)s3[.-](.*\.)?amazonaws\.com(\.cn)?$/, address);
      return {
        bucket: bucket!,
        key: key!,
        'endpoints.s3': server,
        partition: server === '' ? awsPartition(region) : '',
        workspace_key_prefix: workspacePrefix('env:', prefix, workspace),
      };
    },
    object: keyUnder('env:'),
  },
  gcs: {
    parts: {
      bucket: 'bucket',
      prefix: 'prefix|=',
      endpoint: 'storage_custom_endpoint|$GOOGLE_BACKEND_STORAGE_CUSTOM_ENDPOINT|$GOOGLE_STORAGE_CUSTOM_ENDPOINT|=',
      universe_domain: 'universe_domain|tofu$GOOGLE_BACKEND_UNIVERSE_DOMAIN|=',
    },
    emptyCounts: 'tofu',
    access: ['GOOGLE_BACKEND_IMPERSONATE_SERVICE_ACCOUNT', 'GOOGLE_IMPERSONATE_SERVICE_ACCOUNT'],
    reduce: (parts) => ({
      ...parts,
      prefix: folderOf(parts.prefix),
      endpoint: ownServer(/\.googleapis\.com$/, parts.endpoint),
      universe_domain: unless('googleapis.com', parts.universe_domain),
    }),
  },
  azurerm: {
    parts: {
      storage_account_name: 'storage_account_name',
      container_name: 'container_name',
      key: 'key',
      environment: 'environment|$ARM_ENVIRONMENT|?=',
      metadata_host: 'metadata_host|terraform$ARM_METADATA_HOSTNAME|$ARM_METADATA_HOST|=',
    },
    emptyCounts: 'tofu',
    access: ['ARM_SUBSCRIPTION_ID', 'ARM_TENANT_ID', 'ARM_USE_DNS_ZONE_ENDPOINT'],
    reduce: (parts) => {
      const cloud = parts.environment!.toLowerCase();
      return {
        ...parts,
        environment: AZURE_CLOUDS.get(cloud) ?? cloud,
        metadata_host: ownServer(/^management\.azure\.com$/, parts.metadata_host),
      };
    },
    object: suffixed('key', 'env:'),
  },
  http: { parts: { address: 'address|$TF_HTTP_ADDRESS' }, emptyCounts: 'tofu' },
  pg: {
    parts: {
      connection: 'conn_str|$PG_CONN_STR|=',
      host: '$PGHOST|=',
      port: '$PGPORT|=',
      dbname: '$PGDATABASE|=',
      user: '$PGUSER|=',
      schema: 'schema_name|$PG_SCHEMA_NAME|=terraform_remote_state',
      table: 'table_name|tofu$PG_TABLE_NAME|=',
    },
    emptyCounts: 'tofu',
    reduce: ({ connection, schema, table, ...defaults }) =>
      connection || defaults.dbname || (defaults.host && defaults.user)
        ? {
            conn_str: postgresAddress(connection!, defaults),
            schema_name: schema!,
            table_name: unless('states', table),
          }
        : 'the conn_str is not set',
  },
  consul: {
    parts: {
      path: 'path',
      address: 'address|$CONSUL_HTTP_ADDR|=',
      datacenter: 'datacenter|=',
      namespace: '$CONSUL_NAMESPACE|=',
      partition: '$CONSUL_PARTITION|=',
    },
    reduce: (parts) => ({
      ...parts,
      address: unless('127.0.0.1:8500', parts.address!.replace(/^https?:\/\/|\/+$/g, '')),
      namespace: unless('default', parts.namespace),
      partition: unless('default', parts.partition),
    }),
    object: suffixed('path', '-env:'),
  },
  kubernetes: {
    parts: {
      secret_suffix: 'secret_suffix',
      namespace: 'namespace|$KUBE_NAMESPACE|=default',
      host: 'host|$KUBE_HOST|=',
      inCluster: 'in_cluster_config|$KUBE_IN_CLUSTER_CONFIG|=',
      context: 'config_context|$KUBE_CTX|=',
      files: 'config_path|$KUBE_CONFIG_PATH|config_paths|$KUBE_CONFIG_PATHS|=',
      cluster: 'config_context_cluster|$KUBE_CTX_CLUSTER|=',
    },
    emptyCounts: 'tofu',
    access: ['KUBE_CTX_AUTH_INFO', 'KUBE_PROXY_URL'],
    // A host beats all that a kubeconfig says, and a named cluster beats the cluster of the context.
    reduce: ({ host, inCluster, context, files, cluster, ...secret }) => {
      if (host) return { ...secret, host: host.replace(/\/+$/, '') };
      if (isTrue(inCluster)) return { ...secret, in_cluster_config: 'true' };
      return {
        ...secret,
        config_context: cluster ? '' : context!,
        config_path: files!,
        config_context_cluster: cluster!,
      };
    },
    object: (parts, workspace) =>
      workspace === undefined ? parts : { ...parts, secret_suffix: '', secret: `${workspace}-${parts.secret_suffix}` },
  },
  oss: {
    parts: {
      bucket: 'bucket',
      prefix: 'prefix|=env:',
      key: 'key|=terraform.tfstate',
      endpoint: 'endpoint|$ALICLOUD_OSS_ENDPOINT|terraform$ALIBABA_CLOUD_OSS_ENDPOINT|$OSS_ENDPOINT|?=',
    },
    emptyCounts: 'both',
    access: [
      ...['REGION', 'PROFILE', 'STS_ENDPOINT', 'TABLESTORE_ENDPOINT'].flatMap((name) => [
        `ALICLOUD_${name}`,
        `ALIBABA_CLOUD_${name}`,
      ]),
      'ALICLOUD_DEFAULT_REGION',
      'ALICLOUD_ASSUME_ROLE_ARN',
      'ALIBABA_CLOUD_ROLE_ARN',
      'ALICLOUD_ECS_ROLE_NAME',
      'ALIBABA_CLOUD_ECS_METADATA',
      'ALICLOUD_SHARED_CREDENTIALS_FILE',
      'ALIBABA_CLOUD_CREDENTIALS_FILE',
    ],
    reduce: (parts) => ({
      ...parts,
      prefix: folderOf(parts.prefix),
      endpoint: ownServer(/\.aliyuncs\.com$/, parts.endpoint),
    }),
    object: keyUnderPrefix,
  },
  cos: {
    parts: { bucket: 'bucket', prefix: 'prefix|=', key: 'key|=terraform.tfstate' },
    emptyCounts: 'both',
    access: [
      'REGION',
      'ENDPOINT',
      'DOMAIN',
      'PROFILE',
      'ASSUME_ROLE_ARN',
      'CAM_ROLE_NAME',
      'SHARED_CREDENTIALS_DIR',
    ].map((name) => `TENCENTCLOUD_${name}`),
    reduce: (parts) => ({ ...parts, prefix: folderOf(parts.prefix) }),
    object: keyUnderPrefix,
  },
  oci: {
    parts: {
      namespace: oci('namespace'),
      bucket: oci('bucket'),
      key: `${oci('key')}|=terraform.tfstate`,
      region: `${oci('region')}|=`,
      workspace_key_prefix: `${oci('workspace_key_prefix')}|=tf-state-env`,
    },
    emptyCounts: 'both',
    access: ['auth', 'config_file_profile', 'tenancy_ocid'].flatMap((name) => [`OCI_${name}`, name]),
    reduce: (parts, workspace) => ({
      ...parts,
      region: parts.region!.toLowerCase(),
      workspace_key_prefix: workspacePrefix('tf-state-env', parts.workspace_key_prefix, workspace),
    }),
    object: keyUnder('tf-state-env'),
  },
  remote: {
    parts: {
      hostname: 'hostname|=',
      organization: 'organization',
      'workspaces.name': 'workspaces.name|workspaces.prefix',
    },
    reduce: hcpHost,
  },
  cloud: {
    parts: {
      hostname: 'hostname|$TF_CLOUD_HOSTNAME|=',
      organization: 'organization|$TF_CLOUD_ORGANIZATION',
      'workspaces.name': 'workspaces.name|$TF_WORKSPACE',
    },
    access: ['TF_CLOUD_PROJECT'],
    reduce: hcpHost,
  },
};
