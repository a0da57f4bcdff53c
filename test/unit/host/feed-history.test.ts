import { expect, test } from "vitest";
import { FeedHistory } from "../../../electron/host/feed-history.ts";
import type { FeedItem } from "../../../shared/contract/areas/live.ts";
import { indices } from "../../../shared/core/numbers.ts";

const item = (kind: "samples" | "marker", timeSec: number) => ({ kind, timeSec }) as FeedItem;
const seconds = (from: number, count: number) => indices(count).map((index) => item("samples", from + index));

test.each([1.7e9, -1.7e9, Number.NaN])(
  "a marker stamped %d neither empties the history nor lets it grow",
  (timeSec) => {
    const history = new FeedHistory();
    for (const each of [...seconds(0, 10), item("marker", timeSec)]) history.push(each);
    expect(history.snapshot()).toHaveLength(11);
    for (const each of seconds(10, 991)) history.push(each);
    expect(history.snapshot()).toEqual(seconds(968, 33));
  },
);
