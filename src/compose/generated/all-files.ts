import type { Project } from '../../project/project.js';
import type { ComposedLeaf } from '../composed-leaf.js';
import { pinsFiles } from '../providers/generated-lock.js';
import { generatedFiles, type GeneratedFile } from './files.js';

/** Every file that prep writes in a leaf and compares with what is there. The file of final values comes last. */
export function preppedFiles(project: Project, leaf: ComposedLeaf): GeneratedFile[] {
  const files = generatedFiles(project.config, leaf);
  return leaf.pins ? [...pinsFiles(project, leaf), ...files] : files;
}
