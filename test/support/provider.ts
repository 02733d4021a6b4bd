import { chmodSync } from 'node:fs';
import { folder } from './project.js';
import { NAMESPACE, PLATFORM, providerScript, writeZippedProvider } from './provider-package.mjs';

/**
 * A provider mirror that removes itself, with a real provider for each NAME@VERSION. A command that is given `env`
 * installs from this mirror alone. `required` is the `terraform` block that asks for the providers, at any version.
 */
export const providerMirror = (...releases) => mirrorOf(releases, false);

/** The same with zipped packages, which the engine must unpack as it does a download. */
export const zippedMirror = (...releases) => mirrorOf(releases, true);

function mirrorOf(releases, zipped) {
  const mirror = folder({ 'providers/': '' });
  mirror.write({
    terraformrc: `provider_installation {\n  filesystem_mirror {\n    path = "${mirror.path('providers')}"\n  }\n}\n`,
  });
  const release = (nameAndVersion) => {
    const [name, version] = nameAndVersion.split('@');
    if (zipped) return writeZippedProvider(mirror.path('providers'), name, version, providerScript(name, version));
    const path = `providers/${NAMESPACE}/${name}/${version}/${PLATFORM}/terraform-provider-${name}_v${version}`;
    mirror.write({ [path]: providerScript(name, version) });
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
