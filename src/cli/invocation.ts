import type { Command } from 'commander';
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { fail, Problems, type Diagnostic } from '../diagnostics/diagnostic.js';
import { inWords } from '../diagnostics/suggest.js';
import { printJson } from '../hcl/json.js';
import type { Environment } from '../project/environment-names.js';
import { environmentNames, resolveEnvironment } from '../project/environments.js';
import { fromDisk } from '../project/paths.js';
import { Project } from '../project/project.js';
import { requireRoot } from '../project/root.js';
import { diagnosticData, renderDiagnostic } from '../report/diagnostics.js';
import { styleFor, type Style } from '../report/style.js';

/** The folder as the shell names it, links and all. */
function currentFolder(): string {
  const [physical, logical] = [process.cwd(), process.env.PWD];
  try {
    return logical && logical !== physical && realpathSync(logical) === physical ? resolve(logical) : physical;
  } catch {
    return physical;
  }
}

/** One run of the command line: where it stands, what it was given, and where its words go. */
export class Invocation {
  readonly problems = new Problems();
  private readonly shown = new Set<Diagnostic>();
  private opened: { project: Project; here: string } | undefined;
  private printedJson = false;
  private options: { C?: string; environment?: string; json?: boolean; format?: string } = {};
  command = '';

  /** `passed` is what followed `--`. */
  constructor(readonly passed: readonly string[]) {}

  begin(command: Command): void {
    this.command = command.name();
    this.options = command.optsWithGlobals();
  }

  get json(): boolean {
    return this.options.json === true || this.options.format === 'json';
  }

  get folder(): string {
    return resolve(currentFolder(), this.options.C ?? '.');
  }

  get project(): Project {
    return this.open().project;
  }

  /** The current folder, from the root. */
  get here(): string {
    return this.open().here;
  }

  private open(): { project: Project; here: string } {
    if (!this.opened) {
      const { root, here } = requireRoot(this.folder);
      this.opened = { project: new Project(root), here };
      for (const warning of this.opened.project.warnings) this.problems.add(warning);
    }
    return this.opened;
  }

  /** A path as typed, from the root. */
  pathOf(typed: string): string {
    const root = resolve(this.folder, ...this.here.split('/').map((part) => (part === '.' ? '.' : '..')));
    const path = fromDisk(root, resolve(this.folder, typed));
    return path.startsWith('..') ? fromDisk(this.project.root, resolve(this.project.root, this.here, typed)) : path;
  }

  get environmentName(): string | undefined {
    return this.options.environment ?? (process.env.COLONIZE_ENVIRONMENT || undefined);
  }

  environment(near: readonly string[] = [this.here], name = this.environmentName): Environment {
    if (name !== undefined) return resolveEnvironment(this.project, name, near);
    const known = environmentNames(this.project, near);
    const has =
      known.length > 0
        ? `This project has ${inWords(known, 20)}.`
        : 'Create the first with "colonize generate environment dev".';
    return fail({
      message: 'No environment was given.',
      fix: `Add --environment NAME (-e), or set COLONIZE_ENVIRONMENT. ${has}`,
    });
  }

  get outStyle(): Style {
    return styleFor(process.stdout, process.env);
  }

  get errStyle(): Style {
    return styleFor(process.stderr, process.env);
  }

  print(text: string): void {
    process.stdout.write(text);
  }

  /** Progress and advice. */
  tell(text: string): void {
    process.stderr.write(text);
  }

  /** The command's result: one JSON document, or text for people. */
  result(data: unknown, text: (style: Style) => string): void {
    this.showProblems();
    this.printedJson = this.json;
    this.print(this.json ? `${printJson(data)}\n` : text(this.outStyle));
  }

  showProblems(): void {
    for (const diagnostic of this.problems.all) {
      if (!this.shown.has(diagnostic)) this.tell(renderDiagnostic(diagnostic, this.errStyle));
      this.shown.add(diagnostic);
    }
  }

  /** Ends a command that a mistake has stopped. */
  showFailure(): void {
    this.showProblems();
    if (this.json && !this.printedJson)
      this.result({ command: this.command, diagnostics: this.problems.all.map(diagnosticData) }, () => '');
  }
}
