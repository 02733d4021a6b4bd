import { asText } from '../../hcl/value.js';
import { leavesProject, resolvePath, ROOT } from '../../project/paths.js';
import type { ComposedLeaf } from '../composed-leaf.js';

/** The folder that a leaf had before it was first moved, which its pinned `leaf_path` still names. */
export function formerFolderOf({ path, plain }: Pick<ComposedLeaf, 'path' | 'plain'>): string | undefined {
  const binding = plain.get('leaf_path');
  const text = binding?.origin === 'file' ? asText(binding.value) : undefined;
  const folder = text === undefined ? path : resolvePath(ROOT, text);
  return folder === path || folder === ROOT || leavesProject(folder) ? undefined : folder;
}
