/** Resolves after the time, or at once when stopped. */
export function pause(durationSec: number, stop: AbortSignal): Promise<void> {
  if (stop.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      stop.removeEventListener("abort", finish);
      resolve();
    };
    const timer = setTimeout(finish, durationSec * 1000);
    stop.addEventListener("abort", finish);
  });
}

const WATCHDOG_SEC = 0.2;

/**
 * Calls `tick` several times a second until `ended` settles or `stop` aborts. After a stall of this process one tick
 * is skipped, so that the data which piled up is read before the device is judged silent.
 */
export async function watch(stop: AbortSignal, ended: Promise<unknown>, tick: () => void): Promise<void> {
  let lastMs = performance.now();
  let isSkipped = false;
  const timer = setInterval(() => {
    isSkipped = !isSkipped && performance.now() - lastMs > 3 * WATCHDOG_SEC * 1000;
    lastMs = performance.now();
    if (!isSkipped) tick();
  }, WATCHDOG_SEC * 1000);
  let finish = (): void => {};
  try {
    await new Promise<unknown>((resolve, reject) => {
      finish = () => resolve(undefined);
      if (stop.aborted) finish();
      stop.addEventListener("abort", finish);
      ended.then(resolve, reject);
    });
  } finally {
    clearInterval(timer);
    stop.removeEventListener("abort", finish);
  }
}
