/** The host's monotonic clock. Every thread and process on this computer reads the same one. */
export const nowSec = (): number => Number(process.hrtime.bigint()) / 1e9;
