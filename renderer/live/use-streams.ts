import { useMemo } from "react";
import { type StreamId, type StreamInfo, streamOf } from "../../shared/core/stream.ts";
import { useTopic } from "../connection/host.ts";

/** The streams of the open source. They stay the same objects until the source changes them, so plots are kept. */
export function useStreams(): readonly StreamInfo[] {
  const text = useTopic("live", (live) => JSON.stringify(live?.streams ?? []));
  return useMemo(() => JSON.parse(text), [text]);
}

export const useStream = (id: StreamId): StreamInfo | undefined => streamOf(useStreams(), id);

export const useRunning = (): boolean => useTopic("live", (live) => live?.phase === "open");

/** False while the last report and estimate describe a signal that has since stopped coming. */
export const useCurrent = (): boolean => useTopic("live", (live) => live?.status?.state === "streaming");
