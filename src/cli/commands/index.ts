import { cleanCommand } from './clean.js';
import { generateCommand } from './generate.js';
import { initCommand } from './init.js';
import { prepCommand } from './prep.js';
import { versionCommand } from './version.js';

/** In the order that help lists them. */
export const COMMANDS = [initCommand, generateCommand, prepCommand, cleanCommand, versionCommand];
