// Loaded into a measured process, to print its peak resident memory and its CPU time.
process.on("exit", () => {
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  process.stderr.write(`peak ${maxRSS} KB, cpu ${Math.round((userCPUTime + systemCPUTime) / 1000)} ms\n`);
});
