// A short protocol, and a participant's window without a screen, for tests of guided visits.
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { nowSec } from "../../electron/platform/clock.ts";
import { AFFECT_RATINGS } from "../../shared/protocols/routines.ts";
import type { Protocol } from "../../shared/protocols/schema.ts";
import type { Screen } from "../../shared/protocols/screen.ts";
import type { testClient } from "./host.ts";
import { projectRoot } from "./outside.ts";

type Window = ReturnType<typeof testClient>;

export const WHO = { study: "Pilot", code: "P001" };
export const CONSENT = { formVersion: "1", date: "2026-03-02", record: true, train: true, share: true };

/** Stores the protocol `short`, of demonstration pictures from each quadrant in turn. */
export function storeShortProtocol(home: string, trialCount: number, stimulusSec: number, fixationSec = 0.05) {
  const stimuli = Array.from({ length: trialCount }, (_, index) => ({
    file: `demonstration/picture-${String((index % 4) * 10 + (Math.floor(index / 4) % 10) + 1).padStart(2, "0")}.svg`,
    norms: { valence: index % 4 < 2 ? 1 : 7, arousal: index % 2 ? 7 : 1 },
  }));
  const protocol: Protocol = {
    format: "circumplex-protocol",
    version: 1,
    name: "Short",
    normScale: [1, 7],
    training: { targets: ["valence", "arousal"] },
    blocks: [
      {
        name: "Pictures",
        order: "shuffled",
        steps: [
          { type: "fixation", durationSec: fixationSec },
          { type: "stimulus", durationSec: stimulusSec },
          ...AFFECT_RATINGS,
        ],
        stimuli,
      },
    ],
  };
  return storeProtocol(home, "short", protocol);
}

export function storeProtocol(home: string, id: string, protocol: Protocol) {
  const folder = join(home, "protocols", id);
  mkdirSync(folder, { recursive: true });
  cpSync(join(projectRoot, "resources/protocols/demonstration"), join(folder, "demonstration"), { recursive: true });
  writeFileSync(join(folder, "protocol.json"), JSON.stringify(protocol));
  return folder;
}

export async function until<Value>(look: () => Value, what = String(look)): Promise<NonNullable<Value>> {
  for (const startSec = nowSec(); nowSec() - startSec < 90; await sleep(4)) {
    const value = look();
    if (value) return value;
  }
  throw new Error(`Waited in vain for ${what}`);
}

export const stepOf = (screen?: Screen) => (screen?.content.kind === "step" ? screen.content.step : undefined);

/** Reports each screen as shown at once, and gives each rating or question what `answerOf` returns, if anything. */
export function sitAt(window: Window, answerOf: (screen: Screen) => number | string | undefined = () => undefined) {
  const acknowledged: (number | string)[] = [];
  const seen: Screen[] = [];
  void (async () => {
    for (; !window.closed; await sleep(3)) {
      const { screen } = window.topics;
      if (!screen || screen.id === seen.at(-1)?.id) continue;
      seen.push(screen);
      const report = { screenId: screen.id, timeSec: nowSec() };
      window.call("participant.onset", { ...report, uncertaintySec: 0 }).catch(() => {});
      const value = ["rating", "question"].includes(stepOf(screen)?.type) ? answerOf(screen) : undefined;
      if (value === undefined) continue;
      window.call("participant.answer", { ...report, value }).then(
        () => acknowledged.push(value),
        () => {},
      );
    }
  })();
  return { acknowledged, seen };
}

export async function startSimulator(operator: Window) {
  await operator.call("sources.connect", { source: "simulator" });
  await until(() => operator.topics.live?.status?.state === "streaming" && operator.topics.live.phase === "open");
}

/** Up to where the protocol can start, without waiting for the fit to settle. */
export async function enrolAndFit(operator: Window, who = WHO, consent = CONSENT) {
  await operator.call("library.enrol", { ...who, consent });
  await operator.call("visit.begin", { ...who, protocolId: "short", seed: 5 });
  await operator.call("visit.passGate", { overrideReason: "No time to settle" });
}
