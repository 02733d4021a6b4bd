import { ENGINE } from './machine.js';

export default function setup() {
  const shout = () => {
    if (!ENGINE)
      console.warn(
        `\n${'!'.repeat(78)}\n  NO TERRAFORM OR TOFU ON THE PATH: every test that needs one is SKIPPED.\n${'!'.repeat(78)}\n`,
      );
  };
  shout();
  return shout;
}
