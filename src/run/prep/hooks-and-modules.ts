import { Diagnostics } from '../../diagnostics/diagnostic.js';
import { locateEngine } from '../../project/locate-engine.js';
import { captureEngine, hiddenCall } from '../leaf/engine-calls.js';
import type { Outcome } from '../leaf/events.js';
import type { LeafRun, Turn } from '../leaf/leaf-run.js';
import type { Request } from '../leaf/request.js';
import { composeAndGuard, STATELESS } from '../session/open.js';
import { succeeded, withSession, type Session } from '../session/session.js';
import { ensurePrepped } from '../steps/prep.js';
import { callsModules, warnOfPlainState } from './stage-leaves.js';

/** The part of prep that starts processes: hooks, and fetching modules. */
export function finishPrep(request: Request, getModules: boolean): Promise<Outcome[]> {
  const { config, root } = request.project;
  const missing = new Diagnostics();
  const program = missing.attempt(() => locateEngine(config.engine.binary, root, process.env));
  const finish = async (start: LeafRun): Promise<Turn> => {
    const leaf = await ensurePrepped(start);
    if (!getModules || !callsModules(leaf.composed)) return succeeded(leaf);
    if (program) await captureEngine(leaf, hiddenCall('get', '-update', ...request.passed));
    for (const { message, fix } of missing.all)
      leaf.run.reportProblem({ severity: 'warning', message: `${message} Modules were not fetched.`, fix });
    return succeeded(leaf);
  };
  const body = async (session: Session): Promise<Outcome[]> => {
    await composeAndGuard(session, {
      ...STATELESS,
      also: ({ project, composed }, problems) => warnOfPlainState(project, composed, problems),
    });
    return session.runStage({ name: 'prep', nature: 'reads' }, finish);
  };
  return withSession(request, body, { name: '', path: '', ...program, version: '' });
}
