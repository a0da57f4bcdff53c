import { useEffect, useState } from "react";
import type { Page } from "../../shared/contract/areas/review.ts";
import type { CommandInput } from "../../shared/contract/index.ts";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import { call } from "../connection/host.ts";
import { useView } from "./view.ts";

export type Opened = CommandInput<"review.open">;

type Loaded = { readonly page?: Page; readonly problem?: Problem; readonly isLoading: boolean };

/** The page for the view. One is asked for at a time, so fast scrolling skips those in between. */
export function usePage(file: Opened, columnCount: number): Loaded {
  const [loaded, setLoaded] = useState<Loaded>({ isLoading: true });
  useEffect(() => {
    let [askedKey, isBusy, isWanted] = ["", false, columnCount > 0];
    async function load(): Promise<void> {
      const { startSec, spanSec: durationSec, trace, lengthSec } = useView.getState();
      const request = { startSec, durationSec, columnCount, cleaned: trace !== "raw" };
      // While the file is still being read, a page gains what has been found since.
      const key = JSON.stringify([request, lengthSec]);
      if (isBusy || !isWanted || key === askedKey) return;
      [askedKey, isBusy] = [key, true];
      setLoaded((before) => ({ ...before, isLoading: true }));
      const outcome = await call("review.page", { ...file, ...request }).then(
        (page) => ({ page, problem: undefined }),
        (error) => ({ problem: toProblem(error) }),
      );
      isBusy = false;
      if (isWanted) setLoaded((before) => ({ ...before, ...outcome, isLoading: false }));
      void load();
    }
    void load();
    const unsubscribe = useView.subscribe(load);
    return () => {
      isWanted = false;
      unsubscribe();
    };
  }, [file, columnCount]);
  return loaded;
}
