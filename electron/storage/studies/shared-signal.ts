// Signal that a trials table uses twice, which lets a model be tested on what it was trained on.
import { createHash } from "node:crypto";
import { basename } from "node:path";
import type { TimeRange } from "../../../shared/core/recording.ts";
import { listed } from "../../../shared/study/doubts.ts";
import { withSource } from "./dataset-files.ts";

export type SignalUse = {
  readonly line: number;
  readonly participant: string;
  readonly path: string;
  readonly span?: TimeRange;
};

const ROUNDING_SEC = 0.01;
const COMPARED_BYTE_COUNT = 1 << 16;

/** The same for a file, its links and its copies. Only the size and the middle are compared, for speed. */
const contentKey = (path: string): Promise<string> =>
  withSource(path, async (source) => {
    const bytes = await source.read(
      Math.max(0, Math.floor((source.byteCount - COMPARED_BYTE_COUNT) / 2)),
      COMPARED_BYTE_COUNT,
    );
    return `${source.byteCount} ${createHash("sha256").update(bytes).digest("hex")}`;
  }).catch(() => path);

function groupsBy(uses: readonly SignalUse[], keyOf: (use: SignalUse) => string | undefined): SignalUse[][] {
  const groups = new Map<string | undefined, SignalUse[]>();
  for (const use of uses) groups.get(keyOf(use))?.push(use) ?? groups.set(keyOf(use), [use]);
  return [...groups.values()];
}

function overlappingLines(uses: readonly SignalUse[]): string[] {
  const [startOf, endOf] = [
    ({ span }: SignalUse) => span?.startSec ?? 0,
    ({ span }: SignalUse) => span?.endSec ?? Infinity,
  ];
  const sorted = uses.toSorted((a, b) => startOf(a) - startOf(b));
  return sorted.slice(1).flatMap((later, at) => {
    const lines = [sorted[at].line, later.line].sort((a, b) => a - b);
    return endOf(sorted[at]) - startOf(later) > ROUNDING_SEC ? lines.join(" and ") : [];
  });
}

export async function sharedSignalWarnings(tableName: string, uses: readonly SignalUse[]): Promise<string[]> {
  const keys = new Map<string, string>();
  for (const path of new Set(uses.map((use) => use.path))) keys.set(path, await contentKey(path));
  const shared = groupsBy(uses, ({ path }) => keys.get(path)).flatMap(([first, ...others]) => {
    const other = others.find(({ participant }) => participant !== first.participant);
    if (!other) return [];
    const copy = other.path === first.path ? "" : `, as its copy "${basename(other.path)}",`;
    return `"${basename(first.path)}" to ${first.participant} on line ${first.line} and${copy} to ${other.participant} on line ${other.line}`;
  });
  const [overlap, ...more] = groupsBy(uses, ({ path }) => path).flatMap(overlappingLines);
  const advice = uses.some(({ span }) => span)
    ? ""
    : ' To use part of a file, give the columns "onset_s" and "duration_s".';
  return [
    shared.length > 0 &&
      `"${tableName}" gives one recording to two people or more: ${listed(shared)}. A split by person then tests on signal that it trained on, so correct the table before you trust a score.`,
    overlap !== undefined &&
      `Lines ${overlap} of "${tableName}" share signal${more.length > 0 ? `, as do lines ${listed(more)}` : ""}. That signal counts twice, and a model could be tested on signal that it was trained on.${advice}`,
  ].filter((warning) => warning !== false);
}
