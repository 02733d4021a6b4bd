import { readIfPresent } from './disk.js';

export const DATA_FOLDER = '.terraform';
export const PLAIN_STATE_FILE = 'terraform.tfstate';

export function isStateName(name: string): boolean {
  return name.includes('.tfstate');
}

interface StateText {
  readonly resources?: readonly unknown[];
  readonly outputs?: object;
  /** Terraform before 0.12 kept everything by module. */
  readonly modules?: readonly { readonly resources?: object }[];
}

/** Whether this is state that tracks anything. Text that cannot be read counts: it may be all that is left. */
export function holdsState(text: string | undefined): boolean {
  if (text === undefined || text.trim() === '') return false;
  try {
    const { resources = [], outputs = {}, modules = [] } = JSON.parse(text) as StateText;
    return [resources, outputs, ...modules.map((module) => module.resources ?? {})].some(
      (part) => Object.keys(part).length > 0,
    );
  } catch {
    return true;
  }
}

export function fileHoldsState(path: string): boolean {
  return holdsState(readIfPresent(path));
}
