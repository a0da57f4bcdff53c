import { useEffect, useState } from "react";
import type { ProtocolMedia } from "../../shared/contract/areas/experiment.ts";
import { messageOf, toProblem } from "../../shared/core/errors.ts";
import { call } from "../connection/host.ts";
import { probeMedia } from "../participant/media.ts";

export type StimulusCheck = ProtocolMedia & {
  readonly doneShare: number;
  /** The lengths of the videos and sounds, by file. */
  readonly mediaSec: Readonly<Record<string, number>>;
};

const UNCHECKED: StimulusCheck = { media: [], faults: [], doneShare: 0, mediaSec: {} };

async function* checking(id: string, files: string[] | null): AsyncGenerator<StimulusCheck> {
  let check = { ...UNCHECKED, ...(await call("protocols.media", { id, files: files ?? undefined })) };
  for (const [index, media] of check.media.entries()) {
    yield { ...check, doneShare: index / check.media.length };
    try {
      const durationSec = await probeMedia(media);
      if (durationSec !== undefined) check = { ...check, mediaSec: { ...check.mediaSec, [media.file]: durationSec } };
    } catch (error) {
      check = { ...check, faults: [...check.faults, { file: media.file, problem: messageOf(error) }] };
    }
  }
  yield { ...check, doneShare: 1 };
}

/** Checks that the host can read, and this window can decode, every file: by default, those of the stored protocol. A new `revision` checks again. */
export function useStimulusCheck(id: string | null, revision: number, files?: readonly string[]): StimulusCheck {
  const key = JSON.stringify([id, files, revision]);
  const [state, setState] = useState({ key, check: UNCHECKED });
  useEffect(() => {
    const [checkedId, checkedFiles] = JSON.parse(key);
    let wanted = checkedId !== null;
    async function follow(): Promise<void> {
      for await (const check of checking(checkedId, checkedFiles)) {
        if (!wanted) return;
        setState({ key, check });
      }
    }
    const failed = (error: unknown): StimulusCheck => ({
      ...UNCHECKED,
      doneShare: 1,
      faults: [{ file: checkedId, problem: toProblem(error).problem }],
    });
    if (wanted) follow().catch((error) => wanted && setState({ key, check: failed(error) }));
    return () => {
      wanted = false;
    };
  }, [key]);
  return state.key === key ? state.check : UNCHECKED;
}
