export interface Counts {
  readonly add: number;
  readonly change: number;
  readonly destroy: number;
}

export const NO_CHANGES: Counts = { add: 0, change: 0, destroy: 0 };

export const ACTIONS = ['create', 'update', 'replace', 'delete', 'forget', 'import', 'move', 'invoke'] as const;

export interface ResourceAction {
  readonly address: string;
  readonly action: (typeof ACTIONS)[number];
}
