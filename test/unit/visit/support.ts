import { join } from "node:path";
import { onTestFinished } from "vitest";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import { startTestHost } from "../../support/host.ts";
import { readXdfFile } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { enrolAndFit, startSimulator, storeShortProtocol, WHO } from "../../support/visit.ts";

/**
 * A host with the simulator, both windows, and a visit that has passed its fit. A concurrent test must give its
 * `context`, because the global `onTestFinished` cannot tell which test is running.
 */
export async function visitHost(trialCount: number, stimulusSec: number, context = { onTestFinished }) {
  const home = scratchFolder();
  const protocolFolder = storeShortProtocol(home, trialCount, stimulusSec);
  const { host, operator, connectAs } = await startTestHost(home);
  const participant = connectAs("participant");
  context.onTestFinished(async () => {
    participant.close();
    await host.close();
  });
  await startSimulator(operator);
  await enrolAndFit(operator);
  const visitFolder = (code = WHO.code) => join(operator.topics.library.folder, WHO.study, code, "visit-01");
  async function finish(code = WHO.code) {
    await operator.call("visit.leave", { finished: true });
    const file = await readXdfFile(join(visitFolder(code), `${code}_visit-01_run-1.xdf`));
    const labelled = (label: string) => file.markers.filter((marker) => marker.label === label);
    return { ...file, labelled, trials: file.markers.filter(isTrialMarker) };
  }
  return {
    host,
    operator,
    participant,
    connectAs,
    protocolFolder,
    visitFolder,
    finish,
    visit: () => operator.topics.visit,
  };
}
