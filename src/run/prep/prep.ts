import type { Diagnostics } from '../../diagnostics/diagnostic.js';
import type { Project } from '../../project/project.js';
import { whileLocked } from '../../workdir/lock.js';
import { prepFiles, type Prepped, type PrepRequest } from './write-all.js';

/** Writes the generated files, unless a leaf has prep hooks. Either way, what needs a process is left for `finishPrep`. */
export function prep(project: Project, request: PrepRequest, problems: Diagnostics): Promise<Prepped> {
  return whileLocked(project.root, 'prep', request.leaves, () => prepFiles(project, request, problems));
}
