const TIMEOUT_SEC = 5;

/** Undefined if the work fails, or hangs as it does on a lost network drive. */
export function orNothing<Result>(work: Promise<Result>, timeoutSec = TIMEOUT_SEC): Promise<Result | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), timeoutSec * 1000);
  });
  return Promise.race([work.catch(() => undefined), late]).finally(() => clearTimeout(timer));
}

export const succeeds = async (work: Promise<unknown>, timeoutSec?: number): Promise<boolean> =>
  (await orNothing(
    work.then(() => true),
    timeoutSec,
  )) ?? false;
