import { mainStream, otherStreams, streamLabel } from "../../core/stream.ts";
import { checkDelay } from "./delay.ts";
import { checkClock, checkIdentity, checkLoss } from "./link.ts";
import type { Finding, HardwareReport, Observations } from "./plan.ts";
import { checkAlpha, checkBlinks, checkMotion } from "./wearer.ts";

const passedDelaySec = ({ verdict, figures }: Finding): number | undefined =>
  verdict === "pass" ? figures?.delaySec : undefined;

export function judgeHardware(seen: Observations, source: string): HardwareReport {
  const { origin, streams, blocks, endSec } = seen;
  if (!origin) return { source, simulated: false, findings: [checkIdentity(seen)], hasPassed: false, delays: {} };
  const main = mainStream(streams);
  const links = [...new Set([main, ...otherStreams(streams)])]
    .filter(({ rateHz }) => rateHz > 0)
    .flatMap((stream) => {
      const [own, suffix] = [blocks.get(stream.id) ?? [], stream === main ? "" : ` of ${streamLabel(stream)}`];
      return [checkLoss(own, stream, endSec, suffix), ...checkClock(own, stream, suffix)];
    });
  const [display, sound] = [checkDelay(seen, "display"), checkDelay(seen, "sound")];
  const findings = [
    checkIdentity(seen),
    ...links,
    checkBlinks(seen),
    checkAlpha(seen),
    checkMotion(seen),
    display,
    sound,
  ];
  const isReal = !origin.simulated && origin.replayOf === undefined;
  const delays = Object.entries({ displayDelaySec: passedDelaySec(display), soundDelaySec: passedDelaySec(sound) });
  return {
    source: origin.name,
    simulated: origin.simulated,
    findings,
    hasPassed: findings.every(({ verdict }) => verdict !== "fail"),
    delays: Object.fromEntries(delays.filter(([, delaySec]) => isReal && delaySec !== undefined)),
  };
}

/** Such as "6 passed, 1 failed, 2 not checked." */
export function tallyOf({ findings, simulated }: HardwareReport): string {
  const count = (wanted: Finding["verdict"]): number => findings.filter(({ verdict }) => verdict === wanted).length;
  const tally = `${count("pass")} passed, ${count("fail")} failed, ${count("skipped")} not checked.`;
  return simulated ? `${tally} The signal was simulated, so this says nothing of your hardware.` : tally;
}
