import type { ReactNode } from "react";
import { toProblem } from "../../shared/core/errors.ts";
import { isMainTrial, type Plan, planProtocol, totalExpectedSec } from "../../shared/protocols/plan.ts";
import { isDemonstration, type Protocol } from "../../shared/protocols/schema.ts";
import { Button } from "../ui/button.tsx";
import { Notice, ProgressBar } from "../ui/states.tsx";
import { FaultList } from "./lists.tsx";
import type { StimulusCheck } from "./use-stimulus-check.ts";

/** Describes the length of a protocol, such as "40 trials, about 9 min", or says why it cannot run without the excluded content. */
export function extentOf(
  protocol: Protocol,
  mediaSec: StimulusCheck["mediaSec"],
  excludedTags?: readonly string[],
): string {
  let plan: Plan;
  try {
    plan = planProtocol(protocol, { seed: 0, excludedTags });
  } catch (error) {
    return toProblem(error).problem;
  }
  const minutes = Math.max(1, Math.round(totalExpectedSec(plan, mediaSec) / 60));
  const trialCount = plan.filter(isMainTrial).length;
  return trialCount > 0 ? `${trialCount} trials, about ${minutes} min` : `About ${minutes} min`;
}

export function StimulusStatus({ check, onRetry }: { check: StimulusCheck; onRetry(): void }): ReactNode {
  const { faults, media, doneShare } = check;
  if (doneShare < 1) {
    return (
      <Notice title="Checking the stimuli…">
        <ProgressBar label="Checking the stimuli" doneShare={doneShare} />
      </Notice>
    );
  }
  if (faults.length > 0) {
    return (
      <Notice
        tone="danger"
        title="Some stimuli cannot be shown."
        actions={<Button onPress={onRetry}>Check again</Button>}
      >
        <FaultList faults={faults.map(({ file, problem }) => `“${file}” ${problem}`)} />
      </Notice>
    );
  }
  if (media.length === 0) return null;
  const generated = media.some(({ file, kind }) => kind !== "sound" && isDemonstration(file));
  return (
    <Notice tone={generated ? "warning" : "good"} title={`Every file plays (${media.length} checked).`}>
      {generated && "Some stimuli were generated for demonstration, and are not suitable for a study."}
    </Notice>
  );
}
