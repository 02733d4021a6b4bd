import { ENGINE } from './machine.js';
import { HAS_HISTORY } from './released.js';

const banner = (text) => console.warn(`\n${'!'.repeat(78)}\n  ${text}\n${'!'.repeat(78)}\n`);

export default function setup() {
  const shout = () => {
    if (!ENGINE) banner('NO TERRAFORM OR TOFU ON THE PATH: every test that needs one is SKIPPED.');
    if (!HAS_HISTORY) banner('THE RELEASED COMMIT IS NOT IN GIT HISTORY: compatibility tests are SKIPPED.');
  };
  shout();
  return shout;
}
