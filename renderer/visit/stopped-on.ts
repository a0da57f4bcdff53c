import type { TrialRow } from "../../shared/contract/areas/experiment.ts";
import { confirm } from "../ui/dialog.tsx";

/** Whether the trial may be shown. If the participant once pressed the stop key on its stimulus, the operator is asked. */
export const mayShow = async (row: TrialRow | undefined): Promise<boolean> =>
  !row?.wasStoppedOn ||
  confirm({
    title: "Show the stimulus that they stopped on?",
    text: `The participant pressed the stop key during a trial of “${row.stimulus}”. Show it only if they agree.`,
    action: "Show it again",
    danger: true,
  });
