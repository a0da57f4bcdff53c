// A study of two groups and two sessions on two laptops, from its plan to its result. The hosts begin and finish each
// visit, and a simulated participant runs the visit's plan at full speed.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { compare, evaluate, measure } from "../../../electron/api/index.entry.ts";
import { rehearse } from "../../../electron/host/visit/rehearsal.ts";
import { Library } from "../../../electron/storage/library/library.ts";
import { readVisit } from "../../../electron/storage/protocols/visits.ts";
import { AFFECT_RATINGS } from "../../../shared/protocols/routines.ts";
import { PROTOCOL_VERSION } from "../../../shared/protocols/schema.ts";
import { hasBidsValidator, validateBids } from "../../support/bids-validator.ts";
import { startTestHost } from "../../support/host.ts";
import { rowsIn } from "../../support/library.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { CONSENT, storeProtocol, until } from "../../support/visit.ts";

const study = "Breathing";
const PER_LAPTOP = 4;

const mood = (when: string) => ({
  type: "questionnaire",
  name: "mood",
  when,
  prompt: "How do you feel?",
  points: ["Not at all", "A little", "Very"],
  low: 1,
  scoring: "sum",
  items: [
    { name: "tense", text: "Tense", subscales: ["strain"] },
    { name: "calm", text: "Calm", subscales: ["strain"], reversed: true },
    { name: "check", text: "Choose the last point", expected: 3 },
  ],
});

/** The simulator's beta power follows the stimuli's norms of arousal. */
function protocolOf(name: string, arousal: number) {
  const block = (blockName: string) => ({
    name: blockName,
    steps: [{ type: "stimulus", durationSec: 3 }, AFFECT_RATINGS[0]],
    stimuli: [1, 2].map((number) => ({ file: `demonstration/picture-0${number}.svg`, norms: { valence: 4, arousal } })),
  });
  const before = { name: "Before", steps: [mood("before"), { type: "rest", durationSec: 3 }] };
  const blocks = [before, block("Watch"), block("Reappraise"), { name: "After", steps: [mood("after")] }];
  return { format: "circumplex-protocol", version: PROTOCOL_VERSION, name, normScale: [1, 7], blocks };
}

const blockSets = [["Watch"], ["Reappraise"]];
const plan = {
  groups: [{ name: "control" }, { name: "training" }],
  blinded: true,
  sessions: [
    { name: "pre", protocolId: "usual", blockSets },
    { name: "post", group: "control", protocolId: "usual", blockSets },
    { name: "post", group: "training", protocolId: "calm", blockSets },
  ],
};

const homes = [scratchFolder(), scratchFolder()];
const out = scratchFolder();
const folder = join(homes[0], "library", study);
let laptops: Awaited<ReturnType<typeof startTestHost>>[];

async function runParticipant({ operator }, home: string) {
  const who = { study, code: (await operator.call("library.list")).studies[0].nextCode };
  await operator.call("library.enrol", { ...who, consent: CONSENT });
  const library = new Library(join(home, "library"));
  for (const _ of ["pre", "post"]) {
    await operator.call("visit.begin", who);
    const visit = (await library.visits(who)).at(-1);
    const { plan, seed } = await readVisit(visit);
    const path = await library.nextRecordingPath(visit);
    const quiet = { stop: new AbortController().signal, onProgress() {}, onNotice() {} };
    await rehearse(protocolOf("Any", 0), {
      ...quiet,
      plan,
      seed,
      path,
      homeFolder: home,
      speed: Number.POSITIVE_INFINITY,
    });
    await operator.call("visit.leave", { finished: true });
  }
}

beforeAll(async () => {
  storeProtocol(homes[0], "usual", protocolOf("Usual", 6));
  storeProtocol(homes[0], "calm", protocolOf("Calm", 1));
  laptops = await Promise.all(homes.map((home) => startTestHost(home)));
  const [a, b] = laptops;
  const studyFile = join(out, "breathing.cxstudy");
  await a.operator.call("plans.save", { study, plan });
  await a.operator.call("library.saveStudyFile", { study, fileId: a.host.grant(studyFile).id });
  await b.operator.call("library.openStudyFile", { fileId: b.host.grant(studyFile).id });
  for (const [index, laptop] of laptops.entries()) {
    writeFileSync(join(homes[index], "library", study, "allocation.json"), JSON.stringify({ version: 1, seed: index }));
    await laptop.operator.call("library.setStation", { prefix: "AB"[index] });
    for (let count = 0; count < PER_LAPTOP; count++) await runParticipant(laptop, homes[index]);
  }
});

afterAll(() => Promise.all(laptops.map(({ host }) => host.close())));

it("merges, stays blinded, and then finds the planted effect of group by session", async () => {
  const [{ operator, host }] = laptops;
  const merged = await operator.call("library.merge", { folderId: host.grant(homes[1]).id });
  expect(merged).toMatchObject({ added: { participants: 4, visits: 8, recordings: 8 }, collisions: [] });
  await operator.call("library.exclude", {
    study,
    code: "B002",
    visit: 2,
    trial: 3,
    action: "exclude",
    reason: "sneezed",
  });
  expect(JSON.stringify(await operator.call("library.overview", { study }))).not.toMatch(/training|control|Calm/);

  await operator.call("plans.unblind", { study, reason: "The data is complete" });
  const overview = await operator.call("library.overview", { study });
  expect(overview).toMatchObject({ sessions: ["pre", "post"], groupSizes: [{ count: 4 }, { count: 4 }] });
  expect(overview.participants[5].visits[1]).toMatchObject({ plannedTrialCount: 4, usableTrialCount: 3 });

  const options = { measures: "power_beta", electrodes: "F3", cacheFolder: join(out, "cache"), threads: 1 };
  const result = await compare(folder, { ...options, by: ["group", "session"] });
  const interaction = result.tests.find(({ effect }) => effect === "group × session");
  expect(interaction.pAdjusted).toBeLessThan(0.001);
  const means = result.summaries[0].cells.toSorted((a, b) => a.mean - b.mean);
  expect(means[0].condition).toMatch(/training.*post/);
  expect(result.steps.join(" ")).toContain("1 trial (sneezed)");

  const { rows } = await measure(folder, { ...options, baseline: "rest" });
  expect(rows).toHaveLength(64);
  expect(Object.keys(rows[0])).toEqual(
    expect.arrayContaining([
      "group",
      "session",
      "block",
      "valence",
      "valence_response_time",
      "mood_before_strain",
      "mood_after_tense",
    ]),
  );
});

it("counts the exclusions in an evaluation, which does without a bad electrode", async () => {
  await laptops[0].operator.call("library.exclude", {
    study,
    code: "A001",
    electrode: "F3",
    action: "exclude",
    reason: "dry",
  });
  const options = {
    target: "block",
    method: "asiri",
    learner: "ridge",
    threads: 1,
  };
  const result = await evaluate(folder, { ...options, cacheFolder: join(out, "cache") });
  expect(result.study.trials).toBe(63);
  expect(JSON.stringify(result)).toMatch(/1 electrode \(dry\); 1 trial \(sneezed\)/);
  expect(JSON.stringify(result)).toContain("The signal of F3 is excluded, and was interpolated");
});

it("has every answer under its name in the tables and in BIDS", async () => {
  const [{ operator, host }] = laptops;
  const folderId = host.grant(out).id;
  const tables = (await operator.call("library.saveTables", { study, folderId })).folder;
  const ids = (await operator.call("library.list")).recordings.map(({ id }) => id);
  await operator.call("library.export", { ids, folderId, format: "bids", strip: true, mainsHz: 50 });
  const answers = rowsIn(tables, "answers.csv");
  // Each of 16 visits has 4 ratings, and twice 3 items and a score.
  expect(answers).toHaveLength(16 * (4 + 2 * 4));
  const phenotype = ["pre", "post"].flatMap((name) => rowsIn(out, `bids/phenotype/mood_ses-${name}.tsv`));
  for (const { subject, session, block, trial, name, value } of answers) {
    const [participant_id, session_id] = [`sub-${subject}`, `ses-${session}`];
    const events = rowsIn(
      out,
      "bids",
      participant_id,
      session_id,
      "eeg",
      `${participant_id}_${session_id}_task-emotion_run-1_events.tsv`,
    );
    expect(events).toContainEqual(
      expect.objectContaining({ answer_name: name, marker_value: value, block, trial: trial || "n/a" }),
    );
    if (!trial)
      expect(phenotype).toContainEqual(expect.objectContaining({ participant_id, session_id, [name]: value }));
  }
  for (const row of phenotype) expect(+row.mood_after_strain).toBe(+row.mood_after_tense + 4 - +row.mood_after_calm);
  expect(rowsIn(out, "bids/participants.tsv").filter(({ group }) => group === "training")).toHaveLength(4);
});

it("ends a replay of someone who withdraws, and deletes the recording of that replay", async () => {
  const { operator } = laptops[1];
  const recordings = async () => (await operator.call("library.list")).recordings;
  const [{ id }] = await recordings();
  await operator.call("sources.replay", { fileId: (await operator.call("library.handle", { id })).id, speed: 1 });
  await until(() => operator.topics.live.status?.state === "streaming" && operator.topics.live.phase === "open");
  await operator.call("recording.start", {});
  expect(await recordings()).toHaveLength(9);
  await operator.call("library.withdraw", { study, code: "B001" });
  await until(() => operator.topics.live.phase === "idle");
  expect(await recordings()).toHaveLength(6);
});

it.skipIf(!hasBidsValidator)("passes the BIDS validator", () => {
  expect(validateBids(join(out, "bids")).issues.errors).toEqual([]);
});
