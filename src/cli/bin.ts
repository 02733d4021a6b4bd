import { main } from './main.js';

// A thread of a large prep starts from this same bundle, and so from its compiled code.
if (process.argv[2] === '--prep-thread') void import('../run/prep/worker.js');
else void main(process.argv.slice(2));
