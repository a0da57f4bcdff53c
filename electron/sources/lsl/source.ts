import { fromProblem, UserError } from "../../../shared/core/errors.ts";
import type { Source, SourceStatus } from "../../../shared/core/source.ts";
import { signalsWithoutEeg } from "../../../shared/formats/xdf/foreign/signals.ts";
import { type Feed, feedSource } from "../feed.ts";
import { watch } from "../pause.ts";
import type { SourceType } from "../source-type.ts";
import { LslDecoder } from "./decoder.ts";
import type { LslReply } from "./messages.ts";
import { isCrash, LslProcess } from "./process.ts";
import {
  companionPrefix,
  findStreams,
  holdsEeg,
  type LiveStream,
  liveStreams,
  signalDevices,
  signalsOf,
} from "./streams.ts";

/** How long a search runs before a stream is said to be missing. */
const SEARCH_SEC = 4;

type Address = { readonly name: string; readonly hostname?: string; readonly sourceId?: string };

const notFound = ({ name, hostname }: Address): SourceStatus => ({
  state: "unavailable",
  problem: {
    code: "lsl-not-found",
    problem: `No LSL stream${hostname === undefined ? "" : ` on the computer "${hostname}"`} is named "${name}".`,
    remedy: "Start its program, and check the name and the firewall. Circumplex connects by itself.",
  },
});

const noSignal = (name: string): UserError =>
  new UserError("lsl-not-eeg", {
    problem: `The LSL stream "${name}" holds no signal: it needs channels of numbers that are not markers.`,
    remedy: "Choose another stream. Marker streams are recorded beside a source; name them in Settings.",
  });

async function drive(address: Address, libraryPath: string | undefined, feed: Feed): Promise<void> {
  const { name, sourceId } = address;
  let { hostname } = address;
  const startSec = feed.nowSec();
  let decoder: LslDecoder | undefined;
  let hadEeg = false;
  feed.onSleep = (durationSec) => decoder?.slept(durationSec);

  function adopt(streams: readonly LiveStream[]): void {
    const named = streams.filter((stream) => stream.name === name);
    // A headset's other streams may outlast its EEG under the same name.
    const main = named.find(holdsEeg) ?? (hadEeg ? undefined : named[0]);
    if (!main) return;
    hadEeg = holdsEeg(main);
    // A stream of this name on another computer is another person's, and a recording must not move to it.
    hostname = main.hostname;
    // A model's estimates are no signal. The named stream is given the most samples, so that it is chosen as the EEG.
    const companions = streams.filter((stream) => stream !== main && stream.type !== "Predictions");
    // Streams are found in any order, and their ids must not depend on it.
    companions.sort((a, b) => a.name.localeCompare(b.name, "en"));
    const signals = hadEeg
      ? signalsOf([{ ...main, sampleCount: Number.MAX_SAFE_INTEGER }, ...companions])
      : signalsWithoutEeg([main, ...companions]);
    if (signals[0]?.stream.name !== name) throw noSignal(name);
    if (decoder?.fits(signals)) {
      decoder.warnOfLate(signals);
    } else {
      decoder?.flush();
      decoder = new LslDecoder(signals, feed, feed.nowSec());
    }
  }

  function hear(reply: LslReply): void {
    if (reply.kind === "samples") decoder?.push(reply, feed.nowSec());
    else if (reply.kind === "opened") adopt(liveStreams(reply.streams));
    else if (reply.kind === "failed" && !(decoder && isCrash(reply.problem))) throw fromProblem(reply.problem);
  }

  let receiver: LslProcess | undefined;
  const failed = new Promise((_, reject) => {
    receiver = new LslProcess(
      libraryPath,
      () => ({
        kind: "receive",
        names: [name],
        headset: { hostname, sourceId, companionPrefix: companionPrefix(name) },
      }),
      (reply) => {
        try {
          hear(reply);
        } catch (error) {
          reject(error);
        }
      },
    );
  });
  try {
    await watch(feed.stop, failed, () => {
      if (decoder) decoder.tick(feed.nowSec());
      else if (feed.nowSec() - startSec > SEARCH_SEC) feed.report(notFound(address));
    });
  } finally {
    receiver?.close();
    decoder?.flush();
  }
}

/** `spec` is `NAME`, `NAME@COMPUTER` or `NAME@COMPUTER#SOURCE-ID`. */
function lslSource(spec: string | undefined, libraryPath: string | undefined): Source {
  const [, name = spec, hostname, sourceId] = spec?.match(/^(.+)@([^@#]+)(?:#(.+))?$/s) ?? [];
  if (!name) {
    throw new UserError("lsl-no-name", {
      problem: "An LSL source needs the name of its stream.",
      remedy: "Give it as lsl:NAME; `circumplex devices` lists the streams.",
    });
  }
  return feedSource((feed) => drive({ name, hostname, sourceId }, libraryPath, feed));
}

export const lsl: SourceType = {
  name: "lsl",
  label: "LSL stream",
  title: "Lab Streaming Layer",
  description: "Any stream of EEG or other signals on the lab's network, EmotivPRO's included.",
  argument: { name: "NAME", label: "Stream name", isRequired: true },
  deviceNoun: "stream",
  searchHint: "Start the program that sends the stream, and check the firewall.",
  create: (spec, { liblslPath }) => lslSource(spec, liblslPath),
  list: async ({ liblslPath }) => signalDevices(await findStreams(liblslPath)),
};
