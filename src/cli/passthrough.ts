// What `tf` and `exec` share.
import type { Attachment } from '../run/commands/tf.js';
import type { Request } from '../run/leaf/request.js';
import type { Invocation } from './invocation.js';
import { RUN_OPTIONS, type OptionGroup } from './options.js';

export const PASSTHROUGH_OPTIONS: readonly OptionGroup[] = [...RUN_OPTIONS, 'dryRun', 'script', 'confirm', 'force'];
export const PASSTHROUGH_USAGE = '[options] [paths...] -- <command...>';

/** A program gets the terminal only while it is the one that runs, and stdout is not kept for JSON. */
export function attachmentFor(invocation: Invocation, { concurrency = 1 }: Request): Attachment {
  return concurrency > 1 || invocation.json ? 'shown' : 'inherit';
}
