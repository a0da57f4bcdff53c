import { nowSec } from "../../platform/clock.ts";
import type { Liblsl, Pointer } from "./liblsl.ts";
import { type FoundStream, type LslReply, streamKey, type Wanted } from "./messages.ts";
import { answers, describe, Inlet, identityOf, keyOf, PULL_INTERVAL_MS } from "./native-inlet.ts";

const STREAM_LIMIT = 256;
const CHANNEL_LIMIT = 1024;
const SEARCH_SEC = 1;
const GATHER_SEC = 1.5;
const FORGET_SEC = 5;
const SEARCH_INTERVAL_MS = 250;

/** Passes the stream descriptions that `fill` finds to `use`, and then frees them. */
function withInfos<Result>(
  lsl: Liblsl,
  fill: (buffer: unknown[]) => number,
  use: (infos: Pointer[]) => Result,
): Result {
  const buffer = new Array(STREAM_LIMIT).fill(null);
  const count = fill(buffer);
  const infos = buffer.slice(0, Math.max(0, count));
  try {
    return use(infos);
  } finally {
    for (const info of infos) lsl.destroyInfo(info);
  }
}

export const listStreams = (lsl: Liblsl): FoundStream[] =>
  withInfos(
    lsl,
    (buffer) => lsl.resolveAll(buffer, buffer.length, SEARCH_SEC),
    (infos) => infos.map((info) => describe(lsl, info)),
  );

/** Keeps an inlet open to each named stream as it comes and goes, for the rest of the process's life. */
export function receiveStreams(
  lsl: Liblsl,
  { names, ignoredPrefix, headset }: Wanted,
  send: (reply: LslReply) => void,
): void {
  const resolver = lsl.createResolver(FORGET_SEC);
  // liblsl would recover a headset's stream at another rate, or with other channels, and not say so.
  const recovers = !headset;
  let inlets: Inlet[] = [];
  let knownUids: string[] = [];
  let hasOpened = false;
  let firstFoundSec: number | undefined;
  let hostname = headset?.hostname;
  let sourceId = headset?.sourceId;
  const prefix = headset?.companionPrefix;
  const isCompanion = (info: Pointer): boolean => prefix !== undefined && lsl.getName(info).startsWith(prefix);
  const isWanted = (info: Pointer): boolean =>
    (names.includes(lsl.getName(info)) || isCompanion(info)) &&
    lsl.getChannelCount(info) <= CHANNEL_LIMIT &&
    !(ignoredPrefix && lsl.getSourceId(info).startsWith(ignoredPrefix));

  /** Empty until the headset's companion streams have had time to be found. */
  function headsetStreams(found: Pointer[]): Pointer[] {
    const isNamed = (info: Pointer): boolean => lsl.getName(info) === names[0];
    const isAnothers = (info: Pointer): boolean =>
      isNamed(info) && (sourceId ?? lsl.getSourceId(info)) !== lsl.getSourceId(info);
    const first = found.find((info) => isNamed(info) && !isAnothers(info));
    if (first) hostname ??= lsl.getHostname(first);
    const own = found.filter((info) => lsl.getHostname(info) === hostname);
    if (own.length > 0) firstFoundSec ??= nowSec();
    if (nowSec() - (firstFoundSec ?? nowSec()) < GATHER_SEC) return [];
    const named = own.filter(isNamed);
    const rivals = named.filter((info) => keyOf(lsl, info) === keyOf(lsl, named[0]));
    const siblings = named.filter((info) => lsl.getSourceId(info) === lsl.getSourceId(named[0]));
    // Only where the name does not tell the device is its source id kept, since some programs make a new id at each start.
    if (!hasOpened && (rivals.length > 1 || siblings.length > 1)) sourceId ??= lsl.getSourceId(named[0]);
    hasOpened ||= named.length > 0;
    return own.filter((info) => !isAnothers(info));
  }

  function forward(inlet: Inlet): void {
    const samples = inlet.stream && inlet.pull();
    if (samples) send(samples);
  }

  /** A stream that is restarted can leave its old connection open and silent, which liblsl does not report. */
  function followRestart(inlet: Inlet, wanted: Pointer[]): Inlet {
    const sameNamed = wanted.filter(
      (info) => keyOf(lsl, info) === streamKey(inlet) && lsl.getHostname(info) === inlet.hostname,
    );
    const own = sameNamed.find((info) => lsl.getUid(info) === inlet.uid);
    const restarted = sameNamed.find((info) => info !== own && !knownUids.includes(lsl.getUid(info)));
    if (!restarted || (own && answers(lsl, own))) return inlet;
    forward(inlet);
    const next = new Inlet(lsl, restarted, recovers);
    if (next.stream && recovers) inlet.uid = next.uid;
    // liblsl may have recovered the old inlet meanwhile. Whichever connected first then holds all that the other does.
    const keepsOld = !next.stream || inlet.peekTimeSec() < next.peekTimeSec();
    (keepsOld ? next : inlet).close();
    return keepsOld ? inlet : next;
  }

  function reconcile(infos: Pointer[]): void {
    const wanted = headset ? headsetStreams(infos.filter(isWanted)) : infos.filter(isWanted);
    const before = inlets;
    const present = infos.map((info) => identityOf(lsl, info, recovers));
    const isAlive = (inlet: Inlet): boolean =>
      inlet.stream !== undefined && (present.includes(inlet.identity) || nowSec() - inlet.heardSec < FORGET_SEC);
    inlets = before.filter(isAlive);
    for (const inlet of before) if (!inlets.includes(inlet)) inlet.close();
    inlets = inlets.map((inlet) => followRestart(inlet, wanted));
    knownUids = wanted.map((info) => lsl.getUid(info));
    for (const info of wanted) {
      if (inlets.some((inlet) => streamKey(inlet) === keyOf(lsl, info))) continue;
      const inlet = new Inlet(lsl, info, recovers);
      if (inlet.stream) inlets.push(inlet);
      else inlet.close();
    }
    if (inlets.length === before.length && inlets.every((inlet) => before.includes(inlet))) return;
    send({ kind: "opened", streams: inlets.flatMap((inlet) => inlet.stream ?? []) });
  }

  setInterval(
    () => withInfos(lsl, (buffer) => lsl.resolverResults(resolver, buffer, buffer.length), reconcile),
    SEARCH_INTERVAL_MS,
  );
  setInterval(() => inlets.forEach(forward), PULL_INTERVAL_MS);
}
