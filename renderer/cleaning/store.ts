import { create } from "zustand";
import type { FileHandle } from "../../shared/contract/areas/files.ts";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import { clamp } from "../../shared/core/numbers.ts";
import type { TimeRange } from "../../shared/core/recording.ts";
import { type CleaningOptions, DEFAULT_CLEANING } from "../../shared/pipelines/cleaning-options.ts";
import type { CleaningView } from "../../shared/pipelines/cleaning-view.ts";
import { call } from "../connection/host.ts";
import { type Description, withReadOptions } from "../ui/read-options.tsx";

export const PAGE_SEC = 10;

type Request = {
  readonly file: Pick<FileHandle, "id" | "name"> | null;
  readonly options: CleaningOptions;
  readonly partIndex: number;
  /** What the operator said about a file that does not describe itself. */
  readonly read?: Description;
};

type State = Request & {
  /** Stays on screen while the same part is cleaned with other options. */
  readonly view: CleaningView | null;
  readonly loading: boolean;
  readonly problem: Problem | null;
  readonly pageStartSec: number;
};

/** Outlives the screen, so that coming back to it costs no second cleaning. */
export const useCleaning = create<State>(() => ({
  file: null,
  options: DEFAULT_CLEANING,
  partIndex: 0,
  view: null,
  loading: false,
  problem: null,
  pageStartSec: 0,
}));

export const lastPageStartSec = ({ startSec, endSec }: CleaningView): number =>
  Math.max(startSec, Math.ceil(endSec - PAGE_SEC));

/** The stretches of a part that have no samples. */
export function gapsOf({ timesSec, rateHz, startSec }: CleaningView): TimeRange[] {
  const gaps: TimeRange[] = [];
  let expectedSec = startSec;
  for (const timeSec of timesSec) {
    if (timeSec - expectedSec > 0.5 / rateHz) gaps.push({ startSec: expectedSec, endSec: timeSec });
    expectedSec = timeSec + 1 / rateHz;
  }
  return gaps;
}

export function showPage(startSec: number): void {
  const { view } = useCleaning.getState();
  if (view) useCleaning.setState({ pageStartSec: clamp(Math.round(startSec), view.startSec, lastPageStartSec(view)) });
}

let latestRequest = 0;

export function closeCleaning(): void {
  latestRequest++;
  useCleaning.setState({ file: null, view: null, read: undefined, loading: false, problem: null });
}

export async function load(change: Partial<Request>): Promise<void> {
  const moved = change.file !== undefined || change.partIndex !== undefined;
  useCleaning.setState({ ...change, loading: true, problem: null, ...(moved && { view: null, pageStartSec: 0 }) });
  const { file, options, partIndex } = useCleaning.getState();
  if (!file) return;
  const request = ++latestRequest;
  const known = change.read ?? (change.file ? undefined : useCleaning.getState().read);
  const result = await withReadOptions(
    async (read) => ({ read, view: await call("cleaning.view", { fileId: file.id, options, partIndex, read }) }),
    known,
    () => file.id,
  ).catch((error) => ({ view: null, read: known, problem: toProblem(error) }));
  if (request !== latestRequest) return;
  if ("problem" in result && result.problem.code === "cancelled") return closeCleaning();
  useCleaning.setState({ ...result, loading: false });
  showPage(useCleaning.getState().pageStartSec);
}
