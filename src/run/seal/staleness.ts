import { localModules } from '../../compose/terraform/local-modules.js';
import { inWords } from '../../diagnostics/suggest.js';
import { isTerraformFile } from '../../project/file-kinds.js';
import { isWithin, onDisk, ROOT } from '../../project/paths.js';
import { isComposedFrom, madeFiles, type MadeFile } from '../../workdir/leaf-files.js';
import type { Fingerprint } from '../../workdir/plans.js';
import { FILE } from './fingerprint.js';
import type { Job } from '../leaf/leaf-run.js';

/** Reading a folder as a whole: by listing it, or by handing it to a provider or a command. */
const READS_FOLDERS =
  /\bfile(set|exists)\(|\bpath\.(module|root|cwd)\b(?!\}\/\w)|"\.\/?"|\.\/\$\{|file\w*\((?!"[^"$]*"\)|"\$\{path\.\w+\}[^"$]*"\))/;

/** Whether Terraform might read a file. It says no only for one in the leaf that nothing names or could find. */
function mayBeRead({ leaf, project, path: folder }: Job, path: string): boolean {
  const modules = localModules(project, leaf);
  const isWatched = leaf.settings.watch.length > 0 || modules.some((module) => isWithin(path, module.path));
  if (!isWithin(path, folder) || isWatched || /\.(tf|tfvars|tofu|hcl|zip|jar|tar|t?gz)(\.json)?$/.test(path))
    return true;
  const texts = [
    ...leaf.units.map(({ source }) => source.text),
    ...[...leaf.values.values()].flatMap(({ origin, hcl }) => (origin === 'automatic' ? [] : hcl)),
  ];
  const names = (folder === ROOT ? path : path.slice(folder.length + 1)).split('/');
  const inModules = modules.some(({ bodies }) =>
    bodies.some(({ blocks }) => /path\.(root|cwd)/.test(blocks[0]?.at.source.text ?? '')),
  );
  return (
    inModules ||
    texts.some(
      (text) =>
        READS_FOLDERS.test(text) || /var\.(origin|root)_path/.test(text) || names.some((name) => text.includes(name)),
    )
  );
}

/** A file that a later plan made, for another leaf or environment, is none of this plan's business. */
function wasMadeLater({ folder, path: leaf, project, request }: Job, path: string): boolean {
  const others = isWithin(path, leaf) ? [] : request.graph.leaves.map((each) => onDisk(project.root, each));
  return !isTerraformFile(path) && [folder, ...others].some((each) => Object.hasOwn(madeFiles(each), path));
}

/** Whether a file that differs from the seal is nothing that the plan was made from. */
function isIrrelevant(job: Job, path: string, made: MadeFile | undefined, sealed?: string, now?: string): boolean {
  if (made?.role === 'by-product' || (sealed === undefined && wasMadeLater(job, path))) return true;
  // Such as a report that was saved in the leaf, or a trace that hooks keep there.
  const isNewOrRewritten = sealed === undefined || (now !== undefined && made?.hash === now);
  const isComposed =
    isComposedFrom(job.project.config, job.path, path) || job.leaf.units.some(({ source }) => source.path === path);
  return isNewOrRewritten && !isComposed && !mayBeRead(job, path);
}

/** What differs between a sealed fingerprint and today's, in words. Nothing when they agree. */
export function whatChanged(job: Job, sealed: Fingerprint, now: Fingerprint): string | undefined {
  const made = madeFiles(job.folder);
  const changes = [...new Set([...Object.keys(sealed), ...Object.keys(now)])].flatMap((name) => {
    if (sealed[name] === now[name]) return [];
    const path = name.startsWith(FILE) ? name.slice(FILE.length) : undefined;
    if (path !== undefined && isIrrelevant(job, path, made[path], sealed[name], now[name])) return [];
    return `${name} ${sealed[name] === undefined ? 'was added' : now[name] === undefined ? 'was removed' : 'changed'}`;
  });
  return changes.length > 0 ? inWords(changes, 5) : undefined;
}
