/** The host's monotonic clock. Every thread and process on this computer reads the same one. */
export const nowSec = (): number => Number(process.hrtime.bigint()) / 1e9;

/** Passes a value on only if `intervalSec` have gone by since the last one that it passed on. */
export function throttled<Value>(report: (value: Value) => void, intervalSec: number): (value: Value) => void {
  let reportedSec = Number.NEGATIVE_INFINITY;
  return (value) => {
    if (nowSec() - reportedSec < intervalSec) return;
    reportedSec = nowSec();
    report(value);
  };
}
