import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { adoptCommand } from './adopt.js';
import { applyCommand } from './apply.js';
import { bootstrapCommand } from './bootstrap.js';
import { bundleCommand } from './bundle.js';
import { checkCommand } from './check.js';
import { cleanCommand } from './clean.js';
import { completionCommand } from './completion.js';
import { destroyCommand } from './destroy.js';
import { diffCommand } from './diff.js';
import { driftCommand } from './drift.js';
import { execCommand } from './exec.js';
import { explainCommand } from './explain.js';
import { generateCommand } from './generate.js';
import { graphCommand } from './graph.js';
import { initCommand } from './init.js';
import { ledgerCommand } from './ledger.js';
import { listCommand } from './list.js';
import { lockCommand } from './lock.js';
import { moveCommand } from './move.js';
import { outputCommand } from './output.js';
import { pipelineCommand } from './pipeline.js';
import { planCommand } from './plan.js';
import { preflightCommand } from './preflight.js';
import { prepCommand } from './prep.js';
import { reportCommand } from './report.js';
import { testCommand } from './test.js';
import { tfCommand } from './tf.js';
import { uiCommand } from './ui.js';
import { validateCommand } from './validate.js';
import { versionCommand } from './version.js';

/** In the order that help lists them. */
export const COMMANDS: Record<string, (program: Command, invocation: Invocation) => void> = {
  init: initCommand,
  generate: generateCommand,
  move: moveCommand,
  prep: prepCommand,
  plan: planCommand,
  apply: applyCommand,
  destroy: destroyCommand,
  ui: uiCommand,
  explain: explainCommand,
  diff: diffCommand,
  check: checkCommand,
  list: listCommand,
  graph: graphCommand,
  validate: validateCommand,
  output: outputCommand,
  tf: tfCommand,
  exec: execCommand,
  lock: lockCommand,
  drift: driftCommand,
  preflight: preflightCommand,
  test: testCommand,
  ledger: ledgerCommand,
  adopt: adoptCommand,
  bootstrap: bootstrapCommand,
  report: reportCommand,
  bundle: bundleCommand,
  pipeline: pipelineCommand,
  clean: cleanCommand,
  completion: completionCommand,
  version: versionCommand,
};
