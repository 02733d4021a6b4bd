import { blocksOf } from '../../compose/terraform/files.js';
import { Diagnostics } from '../../diagnostics/diagnostic.js';
import { locateEngine } from '../../engine/locate.js';
import type { Outcome } from '../leaf/events.js';
import { open, STATELESS } from '../state/guards.js';
import { captureEngine } from '../leaf/programs.js';
import { prepare } from '../steps/ready.js';
import type { Request } from '../leaf/request.js';
import { withSession } from '../session/session.js';

/** The part of prep that starts processes: hooks, and fetching modules. */
export function finishPrep(request: Request, getModules: boolean): Promise<Outcome[]> {
  const { config, root } = request.project;
  const missing = new Diagnostics();
  const program = missing.attempt(() => locateEngine(config.engine.binary, root, process.env));
  const engine = { name: '', path: '', ...program, version: '' };
  return withSession(
    request,
    async (session) => {
      await open(session, STATELESS);
      return session.run({ name: 'prep', nature: 'reads' }, async (job) => {
        await prepare(job);
        if (!getModules || blocksOf(job.leaf.units, 'module').primary.length === 0) return { status: 'ok' };
        if (program) await captureEngine(job, ['get', '-update', '-no-color', ...request.passed]);
        for (const { message, fix } of missing.all)
          session.tell({ severity: 'warning', message: `${message} Modules were not fetched.`, fix });
        return { status: 'ok' };
      });
    },
    engine,
  );
}
