import type { experimentCommands } from "../../../shared/contract/areas/experiment.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { orderedSets } from "../../../shared/protocols/allocation.ts";
import {
  planMistakes,
  refuseMistakes,
  type StudyPlan,
  sessionNamesOf,
  sessionRowOf,
} from "../../../shared/protocols/study-plan.ts";
import { checkConsent } from "../../storage/library/consent.ts";
import type { Library, Who } from "../../storage/library/library.ts";
import type { ProtocolStore } from "../../storage/protocols/store.ts";
import { readStudyDesign } from "../../storage/protocols/study-design.ts";
import { allocateToGroup, saveStudyPlan } from "../../storage/protocols/study-plans.ts";
import { unblind } from "../../storage/protocols/unblinding.ts";
import type { Handlers } from "../service.ts";
import type { LibraryService } from "../services/library.ts";
import type { ActiveVisit } from "./active-visit.ts";

type Commands = typeof experimentCommands;

async function checkPlan(plan: StudyPlan, protocols: ProtocolStore): Promise<void> {
  const usable = (await protocols.list()).flatMap((one) =>
    "protocol" in one ? [[one.id, one.protocol] as const] : [],
  );
  refuseMistakes(planMistakes(plan, new Map(usable)));
}

export type PlannedSession = {
  readonly session: string;
  readonly protocolId: string;
  /** In this participant's order. */
  readonly blockSets: readonly (readonly string[])[];
};

const refuse = (code: string, problem: string, remedy: string): UserError => new UserError(code, { problem, remedy });

/**
 * What the plan gives a participant in a session, by default in the one that is due. This allocates them if it has not
 * been done. The whole plan is checked first, so that a refusal neither uses up a place nor gives their group away.
 */
export async function plannedSession(
  library: Library,
  protocols: ProtocolStore,
  wanted: Who & { readonly session?: string },
): Promise<PlannedSession> {
  const { study, code } = wanted;
  checkConsent(await library.participant(wanted), "record");
  const { plan, participants } = await readStudyDesign(library, study);
  if (!plan) throw refuse("no-plan", `The study "${study}" has no plan.`, "Choose a protocol, or make a plan first.");
  await checkPlan(plan, protocols);
  const session = wanted.session ?? participants.find((one) => one.code === code)?.dueSession;
  if (session === undefined || !sessionNamesOf(plan).includes(session)) {
    const problem = session ? `The plan has no session "${session}".` : `${code} has done every session of the plan.`;
    throw refuse("no-such-session", problem, `Choose one of: ${sessionNamesOf(plan).join(", ")}.`);
  }
  const { group, orderIndex } = await allocateToGroup(library, wanted, plan);
  const row = sessionRowOf(plan, session, group);
  if (!row || (plan.groups.length > 0 && !plan.groups.some(({ name }) => name === group))) {
    throw refuse("unknown-group", `${code} was allocated under another plan than this one.`, "Restore that plan.");
  }
  return { session, protocolId: row.protocolId, blockSets: orderedSets(row.blockSets, orderIndex) };
}

export function planHandlers(
  library: LibraryService,
  protocols: ProtocolStore,
  openVisit: () => ActiveVisit | null,
  current: () => ActiveVisit,
): Handlers<Pick<Commands, Extract<keyof Commands, `plans.${string}`> | "visit.unblind">> {
  async function unblindNow(request: Parameters<typeof unblind>[1]): Promise<void> {
    await unblind(library.store, request, openVisit());
    library.changed();
  }

  return {
    "plans.design": ({ study }) => readStudyDesign(library.store, study),
    async "plans.save"({ study, plan }) {
      await checkPlan(plan, protocols);
      await saveStudyPlan(library.store, study, plan);
      library.changed();
    },
    "plans.allocate": async (wanted) => (await plannedSession(library.store, protocols, wanted)).protocolId,
    "plans.unblind": unblindNow,
    "visit.unblind": ({ reason }) => unblindNow({ ...current().place, reason }),
  };
}
