import { type Problem, UserError } from "../../../shared/core/errors.ts";
import type { ReportProgress } from "../../../shared/core/progress.ts";
import { deriveSeed } from "../../../shared/core/random.ts";
import { SAMPLE_PARTICIPANT_COUNT, SAMPLE_STUDY } from "../../../shared/protocols/sample-study.ts";
import type { Protocol } from "../../../shared/protocols/schema.ts";
import { serveJobs } from "../../platform/worker.ts";
import { Library } from "../../storage/library/library.ts";
import { codeFor } from "../../storage/library/names.ts";
import { saveVisit } from "../../storage/protocols/visits.ts";
import { rehearse } from "../visit/rehearsal.ts";

type Request = { folder: string; protocol: Protocol; protocolId: string; seed: number };

export type SampleStudyFunctions = typeof functions;

const functions = {
  /** Records the study into a new library in `folder`. Each participant's visit is a rehearsal with its own seed. */
  async record({ folder, protocol, protocolId, seed: studySeed }: Request, report: ReportProgress) {
    const library = new Library(folder);
    const startedAt = new Date().toISOString();
    // Sweden writes dates as ISO does, and a consent's date is local.
    const date = new Date().toLocaleDateString("sv");
    const consent = { formVersion: "simulated", date, record: true, lab: true, train: true, share: true };
    for (let index = 0; index < SAMPLE_PARTICIPANT_COUNT; index++) {
      const who = { study: SAMPLE_STUDY, code: codeFor("SIM", index + 1) };
      const seed = deriveSeed(studySeed, who.code);
      const label = `Simulating participant ${index + 1} of ${SAMPLE_PARTICIPANT_COUNT}`;
      await library.enrol({ ...who, consent });
      const visit = await library.newVisit(who);
      const notices: Problem[] = [];
      const { plan } = await rehearse(protocol, {
        path: await library.nextRecordingPath(visit),
        homeFolder: folder,
        seed,
        speed: Number.POSITIVE_INFINITY,
        stop: new AbortController().signal,
        onProgress: (doneShare) => report({ label, doneShare: (index + doneShare) / SAMPLE_PARTICIPANT_COUNT }),
        onNotice: (notice) => void notices.push(notice),
      });
      // The recording has moved to another folder, so the study would be incomplete.
      if (notices.length > 0)
        throw new UserError(notices[0].code, {
          ...notices[0],
          remedy: "Free some space on the disk, and make the sample study again.",
        });
      await saveVisit(visit, {
        startedAt,
        closed: true,
        simulated: true,
        stage: "summary",
        protocol: { id: protocolId, name: protocol.name, normScale: protocol.normScale, training: protocol.training },
        seed,
        excludedTags: [],
        plan: [...plan],
        media: {},
        gateOverrides: [],
        checks: null,
        baseline: null,
        modelId: null,
        feedback: [],
        blinding: null,
      });
    }
  },
};

serveJobs(functions);
