import { textSource } from '../diagnostics/source.js';
import { parseJson } from '../hcl/json.js';
import { entriesOf, NULL, partsOf, sameValue, valueAt, type Value } from '../hcl/value.js';
import type { Counts, ResourceAction } from '../workdir/plans.js';

export interface Output {
  /** Nothing when it is not known until apply. */
  readonly value: Value | undefined;
  readonly sensitive: boolean;
}

export type Outputs = ReadonlyMap<string, Output>;

interface ResourceChange {
  readonly address: string;
  readonly previous_address?: string;
  readonly deposed?: string;
  readonly mode: string;
  readonly action_reason?: string;
  readonly change: { readonly actions: readonly string[]; readonly importing?: object };
}

interface PlanDocument {
  readonly resource_changes?: readonly ResourceChange[];
  readonly resource_drift?: readonly ResourceChange[];
  readonly output_changes?: Record<string, { readonly actions: readonly string[] }>;
}

/** The engine may print warnings about its own configuration before the document. */
export function documentIn(stdout: string): string {
  return stdout.slice(Math.max(0, stdout.search(/^\{/m)));
}

const exactly = (json: string): Value => parseJson(textSource("the engine's output", json));
const anyTrue = (value: Value | undefined): boolean =>
  value !== undefined && (value.kind === 'bool' ? value.value : partsOf(value).some(anyTrue));

/** Reads `output -json`. */
export function readOutputs(json: string): Outputs {
  const entries = json.trim() === '' ? [] : entriesOf(exactly(json));
  return new Map(
    entries.map(([name, output]) => [
      name,
      { value: valueAt(output, 'value') ?? NULL, sensitive: anyTrue(valueAt(output, 'sensitive')) },
    ]),
  );
}

function actionOf({
  change: { actions, importing },
  previous_address,
  mode,
}: ResourceChange): ResourceAction['action'] | undefined {
  if (mode === 'data') return undefined;
  if (actions.length > 1) return 'replace';
  const action = (['create', 'update', 'delete', 'forget'] as const).find((name) => name === actions[0]);
  return action ?? (importing ? 'import' : previous_address ? 'move' : undefined);
}

function actionsOf(changes: readonly ResourceChange[] = []): ResourceAction[] {
  return changes.flatMap((change) => {
    const action = actionOf(change);
    return action ? { address: change.address, action } : [];
  });
}

/** Reads `show -json` of a plan. */
export class PlanJson {
  readonly actions: ResourceAction[];
  /** What changed outside Terraform since the last apply. */
  readonly drift: ResourceAction[];
  readonly changes: Counts;
  readonly changedOutputs: string[];
  private readonly resources: readonly ResourceChange[];
  private exact: Value | undefined;

  constructor(readonly text: string) {
    const document = JSON.parse(text) as PlanDocument;
    this.resources = document.resource_changes ?? [];
    this.actions = actionsOf(this.resources);
    this.drift = actionsOf(document.resource_drift).filter(({ action }) => action !== 'move');
    const count = (...kinds: string[]): number => this.actions.filter(({ action }) => kinds.includes(action)).length;
    this.changes = { add: count('create', 'replace'), change: count('update'), destroy: count('delete', 'replace') };
    this.changedOutputs = Object.entries(document.output_changes ?? {}).flatMap(([name, { actions }]) =>
      actions[0] === 'no-op' ? [] : name,
    );
  }

  get hasChanges(): boolean {
    return this.actions.length > 0 || this.changedOutputs.length > 0;
  }

  /** `JSON.parse` rounds large numbers, so values are read again, and only when they are wanted. */
  private part(...path: (string | number)[]): Value | undefined {
    return valueAt((this.exact ??= exactly(this.text)), ...path);
  }

  /** The outputs as they will be after the apply. */
  outputs(): Outputs {
    return new Map(
      entriesOf(this.part('output_changes')).map(([name, change]) => {
        const value = anyTrue(valueAt(change, 'after_unknown')) ? undefined : (valueAt(change, 'after') ?? NULL);
        return [name, { value, sensitive: anyTrue(valueAt(change, 'after_sensitive')) }];
      }),
    );
  }

  /** The resources to which this plan would do something that the approved one would not. */
  beyond(approved: PlanJson): string[] {
    const key = ({ address, deposed }: ResourceChange): string => `${address} ${deposed ?? ''}`;
    const places = new Map(approved.resources.map((resource, index) => [key(resource), index]));
    const exceeds = (resource: ResourceChange, index: number): boolean => {
      const action = actionOf(resource);
      // A replacement that creates first leaves the old object deposed, to be deleted by the next plan.
      const place = places.get(key(resource)) ?? places.get(`${resource.address} `);
      if (action === undefined || place === undefined) return action !== undefined;
      const allowed = actionOf(approved.resources[place]!);
      const finishes =
        (allowed === 'replace' && (action === 'create' || (action === 'delete' && resource.deposed !== undefined))) ||
        (allowed === 'create' && resource.action_reason === 'replace_because_tainted');
      if (action !== allowed && !finishes) return true;
      const [wanted, unknown] = ['after', 'after_unknown'].map((name) =>
        approved.part('resource_changes', place, 'change', name),
      );
      return action !== 'delete' && !agrees(wanted, unknown, this.part('resource_changes', index, 'change', 'after'));
    };
    return this.resources.filter(exceeds).map(({ address }) => address);
  }
}

/** Whether a planned value is the approved one, wherever that was known. */
function agrees(approved: Value | undefined, unknown: Value | undefined, actual: Value | undefined): boolean {
  if (unknown?.kind === 'bool' && unknown.value) return true;
  if (!anyTrue(unknown) || approved?.kind !== actual?.kind) return sameValue(approved ?? NULL, actual ?? NULL);
  const keys = [approved, actual].flatMap((value) =>
    value?.kind === 'list' ? [...value.items.keys()].map(String) : entriesOf(value).map(([key]) => key),
  );
  return keys.every((key) => agrees(valueAt(approved, key), valueAt(unknown, key), valueAt(actual, key)));
}
