import type { AbandonedState, RunResult } from './events.js';

/** The `abandoned` field of a result: each state once, and no field where there is none. */
export function abandonedField(states: readonly AbandonedState[] = []): Pick<RunResult, 'abandoned'> {
  const distinct = new Map(states.map((state) => [`${state.environment}/${state.path}`, state]));
  return distinct.size > 0 ? { abandoned: [...distinct.values()] } : {};
}
