import { useEffect } from "react";
import { desktop } from "../connection/transports.ts";

/** Keeps the computer awake from a browser, which allows it only while the page is visible. */
export function useWakeLock(wanted: boolean): void {
  useEffect(() => {
    if (!wanted || desktop) return undefined;
    let lock: Promise<WakeLockSentinel | undefined> | undefined;
    const request = (): void => {
      if (!document.hidden) lock = navigator.wakeLock?.request("screen").catch(() => undefined);
    };
    request();
    document.addEventListener("visibilitychange", request);
    return () => {
      document.removeEventListener("visibilitychange", request);
      void lock?.then((held) => held?.release());
    };
  }, [wanted]);
}
