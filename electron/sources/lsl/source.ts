import { fromProblem, UserError } from "../../../shared/core/errors.ts";
import type { Source, SourceStatus } from "../../../shared/core/source.ts";
import { type Feed, openFeed } from "../feed.ts";
import { watch } from "../pause.ts";
import { LslDecoder } from "./decoder.ts";
import type { LslReply } from "./messages.ts";
import { isCrash, LslProcess } from "./process.ts";
import { type LiveStream, liveStreams, signalsOf } from "./streams.ts";

/** How long a search runs before a stream is said to be missing. */
const SEARCH_SEC = 4;
const GATHER_SEC = 1.5;

const notFound = (name: string): SourceStatus => ({
  state: "unavailable",
  problem: {
    code: "lsl-not-found",
    problem: `No LSL stream is named "${name}".`,
    remedy: "Start its program, and check the name and the firewall. Circumplex connects by itself.",
  },
});

const notEeg = (name: string): UserError =>
  new UserError("lsl-not-eeg", {
    problem: `The LSL stream "${name}" holds no EEG: it needs a sample rate and channels of numbers.`,
    remedy: "Choose another stream. Marker streams are recorded beside a source; name them in Settings.",
  });

/** EmotivPRO and Circumplex send motion and contact beside `…-EEG`, under these names. */
const withCompanions = (name: string): string[] => [
  name,
  ...(name.endsWith("-EEG") ? ["Motion", "Contact-Quality"].map((suffix) => name.replace(/EEG$/, suffix)) : []),
];

async function drive(name: string, libraryPath: string | undefined, feed: Feed): Promise<void> {
  const startSec = feed.nowSec();
  let decoder: LslDecoder | undefined;
  feed.onSleep = (durationSec) => decoder?.slept(durationSec);

  function adopt(streams: readonly LiveStream[]): void {
    if (!streams.some((stream) => stream.name === name)) return;
    const signals = signalsOf(streams);
    if (signals[0]?.stream.name !== name) throw notEeg(name);
    if (decoder?.fits(signals)) return;
    decoder?.flush();
    decoder = new LslDecoder(signals, feed, feed.nowSec());
  }

  function hear(reply: LslReply): void {
    if (reply.kind === "samples") decoder?.push(reply, feed.nowSec());
    else if (reply.kind === "opened") adopt(liveStreams(reply.streams));
    else if (reply.kind === "failed" && !(decoder && isCrash(reply.problem))) throw fromProblem(reply.problem);
  }

  let lsl: LslProcess | undefined;
  const failed = new Promise((_, reject) => {
    lsl = new LslProcess(
      libraryPath,
      () => ({ kind: "receive", names: withCompanions(name), gatherSec: GATHER_SEC }),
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
      else if (feed.nowSec() - startSec > SEARCH_SEC) feed.report(notFound(name));
    });
  } finally {
    lsl?.close();
    decoder?.flush();
  }
}

export function lslSource(name: string | undefined, libraryPath: string | undefined): Source {
  if (!name) {
    throw new UserError("lsl-no-name", {
      problem: "An LSL source needs the name of its stream.",
      remedy: "Give it as lsl:NAME; `circumplex devices` lists the streams.",
    });
  }
  return { finite: false, open: (context) => openFeed(context, (feed) => drive(name, libraryPath, feed)) };
}
