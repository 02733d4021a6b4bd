import { localModules } from '../compose/local-modules.js';
import { inWords } from '../diagnostics/suggest.js';
import { isTerraformFile } from '../project/file-kinds.js';
import { isWithin, onDisk, ROOT } from '../project/paths.js';
import { isComposedFrom, madeFiles } from '../workdir/leaf-files.js';
import type { Fingerprint } from '../workdir/plans.js';
import { FILE } from './fingerprint.js';
import type { Job } from './job.js';

/** Reading a folder as a whole: by listing it, or by handing it to a provider or a command. */
const READS_FOLDERS =
  /\bfile(set|exists)\(|\bpath\.(module|root|cwd)\b(?!\}\/\w)|"\.\/?"|\.\/\$\{|file\w*\((?!"[^"$]*"\)|"\$\{path\.\w+\}[^"$]*"\))/;

/** Whether Terraform might read a file. It says no only for one in the leaf that nothing names or could find. */
function mayBeRead({ leaf, project, path: folder }: Job, path: string): boolean {
  const isWatched =
    leaf.settings.watch.length > 0 || localModules(project, leaf).some((module) => isWithin(path, module.path));
  if (!isWithin(path, folder) || isWatched || /\.(tf|tfvars|tofu|hcl|zip|jar|tar|t?gz)(\.json)?$/.test(path))
    return true;
  const texts = [
    ...leaf.units.map(({ source }) => source.text),
    ...[...leaf.values.values()].flatMap(({ origin, hcl }) => (origin === 'automatic' ? [] : hcl)),
  ];
  const names = (folder === ROOT ? path : path.slice(folder.length + 1)).split('/');
  const inModules = localModules(project, leaf).some(({ bodies }) =>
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

/** What differs between a sealed fingerprint and today's, in words. Nothing when they agree. */
export function whatChanged(job: Job, sealed: Fingerprint, now: Fingerprint): string | undefined {
  // A file that a later plan made, for another leaf or environment, is none of this plan's business.
  const madeLater = (name: string): boolean => {
    const path = name.slice(FILE.length);
    if (!name.startsWith(FILE) || isTerraformFile(path)) return false;
    const folders = [
      job.folder,
      ...(isWithin(path, job.path) ? [] : job.request.graph.leaves.map((leaf) => onDisk(job.project.root, leaf))),
    ];
    return folders.some((folder) => Object.hasOwn(madeFiles(folder), path));
  };
  const made = madeFiles(job.folder);
  const changes = [...new Set([...Object.keys(sealed), ...Object.keys(now)])].flatMap((name) => {
    if (sealed[name] === now[name] || made[name.replace(FILE, '')]?.role === 'by-product') return [];
    // A report that was saved in the leaf, or a trace that hooks keep there, is nothing that the plan was made from.
    const path = name.startsWith(FILE) ? name.slice(FILE.length) : undefined;
    const isAside =
      path !== undefined && (sealed[name] === undefined || (now[name] !== undefined && made[path]?.hash === now[name]));
    if (
      isAside &&
      !isComposedFrom(job.project.config, job.path, path) &&
      !job.leaf.units.some(({ source }) => source.path === path) &&
      !mayBeRead(job, path)
    )
      return [];
    if (sealed[name] === undefined) return madeLater(name) ? [] : `${name} was added`;
    return `${name} ${now[name] === undefined ? 'was removed' : 'changed'}`;
  });
  return changes.length > 0 ? inWords(changes, 5) : undefined;
}
