// Preloaded into a measured process, to report its peak memory.
process.on('exit', () => process.stderr.write(`\npeak-kilobytes ${process.resourceUsage().maxRSS}\n`));
