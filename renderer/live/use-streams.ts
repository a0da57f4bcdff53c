import { type StreamId, type StreamInfo, streamOf } from "../../shared/core/stream.ts";
import { useTopic } from "../connection/host.ts";

/** The streams of the open source. They stay the same objects until the source changes them, so plots are kept. */
export const useStreams = (): readonly StreamInfo[] => useTopic("live", (live) => live?.streams ?? []);

export const useStream = (id: StreamId): StreamInfo | undefined => streamOf(useStreams(), id);

export const useRunning = (): boolean => useTopic("live", (live) => live?.phase === "open");

/** False while the last report and estimate describe a signal that has since stopped coming. */
export const useCurrent = (): boolean => useTopic("live", (live) => live?.status?.state === "streaming");
