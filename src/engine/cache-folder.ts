import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** Where colonize keeps what it downloads, for all of this user's projects. */
export function cacheFolder(env: NodeJS.ProcessEnv = process.env): string {
  if (env.COLONIZE_CACHE_DIR) return resolve(env.COLONIZE_CACHE_DIR);
  if (env.XDG_CACHE_HOME) return resolve(env.XDG_CACHE_HOME, 'colonize');
  const home = env.HOME || homedir();
  if (process.platform === 'win32') return join(env.LOCALAPPDATA ?? join(home, 'AppData', 'Local'), 'colonize');
  return join(home, process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'colonize');
}
