import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { readIfPresent } from '../workdir/disk.js';

function configFiles(env: NodeJS.ProcessEnv): string[] {
  if (env.TF_CLI_CONFIG_FILE) return [env.TF_CLI_CONFIG_FILE];
  const home = env.APPDATA ?? env.HOME ?? homedir();
  const inFolders = [
    join(home, '.terraform.d'),
    join(home, 'terraform.d'),
    join(env.XDG_CONFIG_HOME ?? join(home, '.config'), 'opentofu'),
  ].flatMap((folder) => {
    try {
      return readdirSync(folder).flatMap((name) => (/tfrc(\.json)?$|^tofurc$/.test(name) ? join(folder, name) : []));
    } catch {
      return [];
    }
  });
  return [...['.terraformrc', '.tofurc', 'terraform.rc', 'tofu.rc'].map((name) => join(home, name)), ...inFolders];
}

/** Whether `init` would write to a cache of providers, which is not safe for two at once. */
export function usesPluginCache(env: NodeJS.ProcessEnv): boolean {
  return (
    Boolean(env.TF_PLUGIN_CACHE_DIR) ||
    configFiles(env).some((path) => /^[^#\n]*plugin_cache_dir/m.test(readIfPresent(path) ?? ''))
  );
}
