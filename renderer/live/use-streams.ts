import { useMemo } from "react";
import { type StreamId, type StreamInfo, streamOf } from "../../shared/core/stream.ts";
import { useTopic } from "../connection/host.ts";

/** A stream of the open source. It stays the same object while the stream does, so plots are not made anew. */
export function useStream(id: StreamId): StreamInfo | undefined {
  const text = JSON.stringify(streamOf(useTopic("live")?.streams ?? [], id));
  return useMemo(() => text && JSON.parse(text), [text]);
}

export const useRunning = (): boolean => useTopic("live")?.phase === "open";

/** False while the last report and estimate describe a signal that has since stopped coming. */
export const useCurrent = (): boolean => useTopic("live")?.status?.state === "streaming";
