import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { folder } from './project.js';

const PROGRAM = join(import.meta.dirname, 'disk-provider.mjs');
const NAMESPACE = 'example.test/local';
const PLATFORM = `${process.platform}_${process.arch === 'x64' ? 'amd64' : process.arch}`;

/**
 * A provider mirror that removes itself, with a real provider for each NAME@VERSION. A command that is given `env`
 * installs from this mirror alone. `required` is the `terraform` block that asks for the providers, at any version.
 */
export function providerMirror(...releases) {
  const mirror = folder({ 'providers/': '' });
  mirror.write({
    terraformrc: `provider_installation {\n  filesystem_mirror {\n    path = "${mirror.path('providers')}"\n  }\n}\n`,
  });
  const release = (nameAndVersion) => {
    const [name, version] = nameAndVersion.split('@');
    const path = `providers/${NAMESPACE}/${name}/${version}/${PLATFORM}/terraform-provider-${name}_v${version}`;
    // The version in the text gives each release a checksum of its own.
    mirror.write({ [path]: `#!/bin/sh\n# ${version}\nexec '${process.execPath}' '${PROGRAM}' ${name}\n` });
    chmodSync(mirror.path(path), 0o755);
  };
  releases.forEach(release);
  const names = new Set(releases.map((nameAndVersion) => nameAndVersion.split('@')[0]));
  const sources = [...names].map((name) => `    ${name} = { source = "${NAMESPACE}/${name}" }\n`);
  return {
    env: { TF_CLI_CONFIG_FILE: mirror.path('terraformrc'), TF_DISABLE_PLUGIN_TLS: '1' },
    required: `terraform {\n  required_providers {\n${sources.join('')}  }\n}\n`,
    release,
  };
}

/** A resource of the provider `disk` that is the file at `path`. `content` is an expression. */
export const diskFile = (name, path, content = 'var.environment') =>
  `resource "disk_file" "${name}" {\n  path    = "${path}"\n  content = ${content}\n}\n`;

/** The version in a leaf's lock file, for a leaf with one provider. */
export const lockedVersion = (tree, leaf) => /version\s*= "(.*)"/.exec(tree.read(`${leaf}/.terraform.lock.hcl`))[1];
