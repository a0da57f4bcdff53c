import type { experimentCommands } from "../../../shared/contract/areas/experiment.ts";
import { UserError } from "../../../shared/core/errors.ts";
import type { ModelCard } from "../../../shared/evaluation/card.ts";
import { otherOwnerOf } from "../../../shared/evaluation/validation-status.ts";
import { isUsable } from "../../../shared/protocols/summary.ts";
import { checkConsent } from "../../storage/library/consent.ts";
import type { Library, Who } from "../../storage/library/library.ts";
import { listRecordings } from "../../storage/library/recordings.ts";
import { trainingMethodOf } from "../../storage/protocols/store.ts";
import { listVisits, withProgress } from "../../storage/protocols/visits.ts";
import type { Handlers, HostContext } from "../service.ts";
import type { AnalysisService } from "../services/analysis.ts";
import type { ActiveVisit } from "./active-visit.ts";
import { prepareBlinding } from "./blinding.ts";
import { outlineFor } from "./feedback-session.ts";

type Commands = Pick<typeof experimentCommands, `visit.${"train" | "startFeedback" | "stopFeedback"}`>;

/** The recordings of the participant's visits that have usable trials. Real and simulated visits are never mixed. */
async function trainingPaths(library: Library, { place, record }: ActiveVisit): Promise<string[]> {
  checkConsent(await library.participant(place), "train");
  const own = (await listVisits(library, place.study)).filter(
    (other) => other.place.code === place.code && other.record.simulated === record.simulated,
  );
  const numbers = (await withProgress(own))
    .filter((other) => other.progress.outcomes.some(isUsable))
    .map((other) => other.place.number);
  const paths = (await listRecordings(library, place))
    .filter(({ visit = 0 }) => numbers.includes(visit))
    .map(({ path }) => path);
  if (paths.length > 0) return paths;
  throw new UserError("too-few-trials", {
    problem: `${place.code} has no usable trials yet.`,
    remedy: "Run the protocol first.",
  });
}

/** Whether feedback from the model can only be a demonstration. That is refused unless the operator has confirmed it. */
function checkDemonstration(model: ModelCard, who: Who, isConfirmed: boolean): boolean {
  const owner = otherOwnerOf(model, who);
  if (isConfirmed || !(owner || model.uncalibrated)) return Boolean(owner) || model.uncalibrated;
  if (owner) {
    throw new UserError("model-of-another", {
      problem: `"${model.name}" is the personal model of ${owner.code}, and has not been tested on ${who.code}.`,
      remedy: `Train a model for ${who.code}, or confirm that this one is to be shown as a demonstration.`,
    });
  }
  throw new UserError("model-at-chance", {
    problem: `"${model.name}" has not been shown to beat chance, so its feedback would mean nothing.`,
    remedy: "Confirm that it is to be shown as a demonstration, or record more trials and train again.",
  });
}

/** The commands that train the participant's personal model and give feedback from it. */
export function modelHandlers(
  { acquisition }: HostContext,
  analysis: AnalysisService,
  library: () => Library,
  current: () => ActiveVisit,
): Handlers<Commands> {
  return {
    async "visit.train"() {
      const visit = current();
      const { place, record } = visit;
      await visit.goTo("model");
      const model = await analysis.trainPersonal({
        paths: await trainingPaths(library(), visit),
        name: `${place.code}, visit ${place.number}`,
        targets: record.protocol.training?.targets,
        method: trainingMethodOf(record.protocol),
      });
      await visit.update({ modelId: model.id });
      // The visit may have ended while the model was trained.
      if (!visit.hasEnded) await analysis.goLiveForVisit(model.id);
    },
    async "visit.startFeedback"({ goal: wantedGoal, blinded, asDemonstration }) {
      const visit = current();
      const { model } = acquisition.state;
      if (!model)
        throw new UserError("no-model", {
          problem: "No model is live.",
          remedy: "Train one, or choose one under Analysis.",
        });
      const outline = outlineFor(model);
      const goal = outline.axes.length > 0 ? wantedGoal : null;
      const options = { model, goal, isDemonstration: checkDemonstration(model, visit.place, asDemonstration) };
      await visit.prepare();
      // Open feedback in between would tell a blinded participant what the real thing is like.
      const isBound = visit.isBlinded || visit.record.blinding?.isPlanned;
      if (!blinded && !isBound) return visit.startFeedback({ ...options, replay: null });
      if (visit.record.blinding && !isBound) {
        throw new UserError("unblinded", { problem: "This visit has been unblinded.", remedy: "Give open feedback." });
      }
      const { condition, replay } = await prepareBlinding(library(), visit, { outline, goal });
      await visit.update({ blinding: { ...visit.record.blinding, condition } });
      await visit.startFeedback({ ...options, replay: condition === "sham" ? replay : null });
    },
    "visit.stopFeedback": () => current().stopFeedback(),
  };
}
