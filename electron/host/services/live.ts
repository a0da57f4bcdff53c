import type { LiveState, liveCommands } from "../../../shared/contract/areas/live.ts";
import type { Problem } from "../../../shared/core/errors.ts";
import { addedSourceProblems } from "../../../shared/core/source.ts";
import type { Hub } from "../hub.ts";
import type { HostContext, Service } from "../service.ts";

/** The alarm for a source that has stopped sending. One that has not sent yet is explained on the Live screen instead. */
function interruption({ phase, status, link }: LiveState): Problem | undefined {
  if (link.receivedSampleCount === 0 || phase === "ended" || status?.state === "streaming") return undefined;
  return status?.problem;
}

/** Shows the acquisition to the windows. */
export async function createLiveService(
  { acquisition, publish, alarms, log }: HostContext,
  hub: Pick<Hub, "feed" | "restartFeed">,
): Promise<Service<typeof liveCommands>> {
  /** Trouble with a strap or another added source is a warning, since the main signal goes on. */
  function showSourceProblems(status: LiveState["status"], previous: LiveState["status"]): void {
    const [now, before] = [addedSourceProblems(status), addedSourceProblems(previous)];
    for (const name of before.keys()) if (!now.has(name)) alarms.clear(`source:${name}`);
    for (const [name, problem] of now)
      if (before.get(name)?.code !== problem.code) alarms.raise(`source:${name}`, problem, "warning");
  }
  acquisition.events.add((event) => {
    if (event.kind !== "reconfigure") hub.feed(event);
    if (event.kind === "estimate" && !event.withheld) alarms.clear("pipeline");
  });
  acquisition.display.add((output) => hub.feed(output));
  acquisition.pipelineProblems.add((problem) => alarms.raise("pipeline", problem, "warning"));
  acquisition.changes.add((state, previous) => {
    if (state.streams !== previous.streams) hub.restartFeed();
    if (state.status?.state !== previous.status?.state) log.event("source", state.status?.state ?? "none");
    if (state.status !== previous.status) {
      const problem = interruption(state);
      if (problem) alarms.raise("signal", problem);
      else alarms.clear("signal");
      showSourceProblems(state.status, previous.status);
    }
    publish("live", state);
  });
  publish("live", acquisition.state);

  return {
    handlers: {
      "live.disconnect": () => acquisition.disconnect(),
      "live.measureRest": () => acquisition.changeRest({ origin: "guided" }),
    },
    close: () => acquisition.close(),
  };
}
