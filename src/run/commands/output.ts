import { textsIn } from '../../compose/secrets/find.js';
import type { EngineCall } from '../../engine/command.js';
import { readOutputs, type Output, type Outputs } from '../../engine/json.js';
import { captureJson, hiddenCall } from '../leaf/engine-calls.js';
import type { RunResult } from '../leaf/events.js';
import type { Request } from '../leaf/request.js';
import type { Run } from '../leaf/run.js';
import { composeAndGuard, type GuardOptions } from '../session/open.js';
import { succeeded, withReadingSession } from '../session/session.js';
import { ensureInitialised } from '../steps/ready.js';
import { OUTPUT_CALL } from '../steps/upstreams.js';

export const OUTPUT_GUARDS: GuardOptions = { without: ['inputs'] };

export const outputCall = ({ passed }: Request): EngineCall => hiddenCall(...OUTPUT_CALL.args, ...passed);

/** An output that repeats a secret is one too, whatever Terraform says of it. */
export function withSecretsMarked({ redactor }: Run, outputs: Outputs): Outputs {
  const repeatsSecret = ({ value }: Output): boolean => textsIn(value!).some((text) => redactor.mask(text) !== text);
  return new Map(
    [...outputs].map(([name, output]) => [name, { ...output, sensitive: output.sensitive || repeatsSecret(output) }]),
  );
}

export function outputs(request: Request): Promise<RunResult & { outputs: ReadonlyMap<string, Outputs> }> {
  return withReadingSession(request, async (session) => {
    const { run } = session;
    await composeAndGuard(session, OUTPUT_GUARDS);
    const found = new Map<string, Outputs>();
    const outcomes = await session.runStage({ name: 'output', nature: 'reads' }, async (start) => {
      const leaf = await ensureInitialised(start);
      const read = readOutputs(await captureJson(leaf, outputCall(request)));
      for (const { value, sensitive } of read.values()) if (sensitive && value) run.redactor.add(textsIn(value));
      found.set(leaf.path, read);
      return succeeded(leaf);
    });
    const paths = outcomes.map(({ path }) => path).filter((path) => found.has(path));
    const marked = new Map(paths.map((path) => [path, withSecretsMarked(run, found.get(path)!)]));
    return { ...session.result(outcomes), outputs: marked };
  });
}
