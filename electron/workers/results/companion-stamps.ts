// A recording's markers, samples or other streams may lie in files beside it, which its own hash does not cover.
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { groupedBy } from "../../../shared/measures/group/design.ts";
import type { Study } from "../../../shared/study/study.ts";

/** What a file's name shares with its companions: "visit" for visit.edf and visit_intervalMarker.csv. */
const sharedStem = (name: string): string =>
  name.replace(/\..*/, "").replace(/_(eeg|events|channels|physio|recording-.*|intervalMarker)$/, "");

/** The name, size and time of each file that may belong to a recording. In a folder with one recording, any file may. */
export async function companionStamps({ recordings }: Study): Promise<(path: string) => string[]> {
  const stamps = new Map<string, string[]>();
  for (const [folder, paths] of groupedBy([...new Set(recordings.map(({ path }) => path))], dirname)) {
    const own = new Set(paths.map((path) => basename(path)));
    const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
    const others = entries.filter((entry) => !entry.isDirectory() && !own.has(entry.name)).map(({ name }) => name);
    const byStem = groupedBy(others, sharedStem);
    for (const path of paths) {
      const names = paths.length === 1 ? others : (byStem.get(sharedStem(basename(path))) ?? []);
      const stats = await Promise.all(names.map((name) => stat(join(folder, name)).catch(() => undefined)));
      stamps.set(
        path,
        names.map((name, place) => `${name} ${stats[place]?.size} ${stats[place]?.mtimeMs}`),
      );
    }
  }
  return (path) => stamps.get(path) ?? [];
}
