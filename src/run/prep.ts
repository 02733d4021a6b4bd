import { Locks } from '../workdir/lock.js';
import { prepFiles } from './prep-files.js';
export async function prep(project: any, { environment, leaves, vars }: any, problems: any): Promise<any> {
  const locks = new Locks(project.root, 'prep');
  try {
    locks.acquire(leaves);
    return await prepFiles(project, environment, vars, leaves, problems);
  } finally {
    locks.release();
  }
}
