// The last release, built from git history, for comparing with today's build.
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ENV, REPO } from './machine.js';

export const RELEASED_COMMIT = '49916b18319c06a1f543e22a971a41fba7fa9c0d';

export const HAS_HISTORY =
  spawnSync('git', ['cat-file', '-e', `${RELEASED_COMMIT}^{commit}`], { cwd: REPO }).status === 0;

/** Builds the release in an empty folder, with its own build script and this checkout's packages. */
export function buildReleased(root) {
  const archive = join(root, 'released.tar');
  execFileSync('git', ['archive', '--output', archive, RELEASED_COMMIT], { cwd: REPO });
  execFileSync('tar', ['-xf', archive], { cwd: root });
  symlinkSync(join(REPO, 'node_modules'), join(root, 'node_modules'));
  execFileSync(process.execPath, ['scripts/build.mjs', '--no-types'], { cwd: root, env: ENV });
}
