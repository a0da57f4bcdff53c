// What the window holds of the live feed. Samples stay in ring buffers; only what changes once a second is state.
import { startTransition, useEffect, useState } from "react";
import { create } from "zustand";
import {
  ESTIMATE_HISTORY_SEC,
  type FeedItem,
  keepRecent,
  TRACE_HISTORY_SEC,
} from "../../shared/contract/areas/live.ts";
import type { Estimate } from "../../shared/core/estimate.ts";
import { indices } from "../../shared/core/numbers.ts";
import { channelOf, type Gap, type Marker, type SampleBlock } from "../../shared/core/stream.ts";
import type { WindowReport } from "../../shared/pipelines/live/outputs.ts";
import { onFeed } from "../connection/host.ts";
import { TraceBuffer } from "./trace-buffer.ts";

type Mark = Gap | Marker | WindowReport;

/** The recent samples of each stream by its id, and the cleaned EEG under "cleaned". */
export const traces = new Map<string, TraceBuffer>();
/** Gaps, markers and each second's artefacts, oldest first. */
export const marks: Mark[] = [];

type LiveData = {
  /** Oldest first. */
  readonly estimates: readonly Estimate[];
  readonly report: WindowReport | null;
  /** The latest grades, in the order of the contact stream's channels. */
  readonly contact: readonly number[] | null;
};

const EMPTY: LiveData = { estimates: [], report: null, contact: null };
export const useLiveData = create<LiveData>(() => EMPTY);

/** Like `useLiveData`, but a change is rendered in slices between frames, so that it does not hold up the traces. */
export function useDeferredLiveData<Key extends keyof LiveData>(key: Key): LiveData[Key] {
  const [value, setValue] = useState(useLiveData.getState()[key]);
  useEffect(() => {
    setValue(useLiveData.getState()[key]);
    return useLiveData.subscribe((data, before) => {
      if (data[key] !== before[key]) startTransition(() => setValue(data[key]));
    });
  }, [key]);
  return value;
}

export const useEstimates = (): LiveData["estimates"] => useDeferredLiveData("estimates");

function write(name: string, block: SampleBlock): void {
  const buffer = traces.get(name) ?? new TraceBuffer(block, TRACE_HISTORY_SEC);
  traces.set(name, buffer);
  buffer.write(block);
}

function withContact(data: LiveData, block: SampleBlock): LiveData {
  const contact = indices(block.values.length / block.sampleCount).map(
    (channel) => channelOf(block, channel)[block.sampleCount - 1],
  );
  return contact.every((grade, channel) => Object.is(grade, data.contact?.[channel])) ? data : { ...data, contact };
}

function withItem(data: LiveData, item: FeedItem): LiveData {
  if (item.kind === "estimate") {
    const kept = data.estimates.filter(({ timeSec }) => timeSec > item.timeSec - ESTIMATE_HISTORY_SEC);
    return { ...data, estimates: [...kept, item] };
  }
  if (item.kind === "samples" && item.streamId === "contact") return withContact(data, item);
  if (item.kind === "samples") write(item.streamId, item);
  else if (item.kind === "cleaned") write("cleaned", item.block);
  else keepRecent(marks, item, ESTIMATE_HISTORY_SEC);
  return item.kind === "report" ? { ...data, report: item } : data;
}

onFeed((items, restarts) => {
  if (restarts) {
    traces.clear();
    marks.length = 0;
  }
  useLiveData.setState(items.reduce(withItem, restarts ? EMPTY : useLiveData.getState()));
});
