// Loaded into a measured process, to print its peak resident memory.
process.on("exit", () => process.stderr.write(`peak ${process.resourceUsage().maxRSS} KB\n`));
