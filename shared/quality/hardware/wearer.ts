// The checks that need someone to wear the headset: blinks, alpha and the motion sensor's axes.
import { counted, decimal } from "../../core/figures.ts";
import { argMax, indices, mean, median, sum } from "../../core/numbers.ts";
import { channelNames, MOTION_CHANNELS, type StreamId, streamOf } from "../../core/stream.ts";
import { BlinkDetector, blinkDerivation } from "../../signal/blinks.ts";
import { symmetricEigen } from "../../signal/eigen.ts";
import { productsOfRows } from "../../signal/matrix.ts";
import { type Signals, sampleCountOf, sliceSignals } from "../../signal/signals.ts";
import { bandPower, welch } from "../../signal/spectrum.ts";
import { mannWhitney } from "../../statistics/rank-tests.ts";
import { ALPHA } from "../../statistics/test-result.ts";
import { type Finding, HEAD_STEPS, judged, type Observations, STEPS, type StepName, skipped } from "./plan.ts";
import { samplesWithin } from "./samples.ts";

/** The wearer takes this long to follow an instruction. */
const REACTION_SEC = 2;
const BLINKS = { leastCount: 6, leastTimesRest: 1.5 };
const ALPHA_RISE = {
  electrodes: /^(O[12z]|PO\w+|P[78z]|TP9|TP10)$/,
  windowSec: 2,
  leastWindowCount: 8,
  leastRatio: 1.2,
};
const MOTION = { leastTimesRest: 3, leastAngleDeg: 45, gravityToleranceG: 0.2 };
const MOVEMENTS = { tilt: "Tilting", nod: "nodding", shake: "turning" };

const NO_WEARER = "Nobody wore the headset.";

function signalsIn(
  { blocks, stepStartsSec }: Observations,
  step: StepName,
  id: StreamId,
  channels: readonly number[],
): Signals {
  const startSec = stepStartsSec[step] ?? Number.POSITIVE_INFINITY;
  return samplesWithin(blocks.get(id) ?? [], channels, startSec + REACTION_SEC, startSec + STEPS[step].durationSec)
    .signals;
}

const windowsOf = (signals: Signals, length: number): Signals[] =>
  indices(sampleCountOf(signals) / length).map((at) => sliceSignals(signals, at * length, (at + 1) * length));

export function checkBlinks(seen: Observations): Finding {
  const name = "Blinks";
  const eeg = streamOf(seen.streams, "eeg");
  const derivation = eeg && blinkDerivation(channelNames(eeg));
  if (!seen.choices.hasWearer) return skipped(name, NO_WEARER);
  if (!eeg || !derivation) return skipped(name, "No electrode is on the forehead.");
  const detector = new BlinkDetector(derivation, eeg.rateHz);
  const [atRest, asked] = (["open", "blink"] as const).map((step) =>
    windowsOf(signalsIn(seen, step, "eeg", indices(eeg.channels.length)), Math.round(eeg.rateHz)).map(
      (second) => detector.push(second).count,
    ),
  );
  const count = sum(asked);
  return judged(
    name,
    count >= BLINKS.leastCount && mean(asked) >= BLINKS.leastTimesRest * mean(atRest),
    `${counted(count, "blink")} in ${asked.length} s of blinking, and ${sum(atRest)} in ${atRest.length} s of rest.`,
    "Blinking should stand out from rest. Wet the front electrodes and the references, and check again.",
    { blinkCount: count },
  );
}

export function checkAlpha(seen: Observations): Finding {
  const name = "Alpha with eyes closed";
  const eeg = streamOf(seen.streams, "eeg");
  const names = eeg ? channelNames(eeg) : [];
  const back = indices(names.length).filter((channel) => ALPHA_RISE.electrodes.test(names[channel]));
  if (!seen.choices.hasWearer) return skipped(name, NO_WEARER);
  if (!eeg || back.length === 0) return skipped(name, "No electrode is at the back of the head.");
  const segmentLength = Math.round(ALPHA_RISE.windowSec * eeg.rateHz);
  const alphaOf = (signal: Float64Array): number =>
    bandPower(welch(signal, { rateHz: eeg.rateHz, segmentLength, window: "hann" }), 8, 13);
  const [open, closed] = (["open", "closed"] as const).map((step) =>
    windowsOf(signalsIn(seen, step, "eeg", back), segmentLength).map((window) => median(window.map(alphaOf))),
  );
  if (Math.min(open.length, closed.length) < ALPHA_RISE.leastWindowCount || !(median(open) > 0))
    return judged(name, false, "Too little signal arrived.", "Check the headset, and check again.");
  const [ratio, { p }] = [median(closed) / median(open), mannWhitney(open, closed)];
  return judged(
    name,
    ratio >= ALPHA_RISE.leastRatio && p < ALPHA,
    `Power from 8 to 13 Hz at ${back.map((channel) => names[channel]).join(", ")} was ${decimal(ratio)} times that with eyes open.`,
    "That is no clear rise. Wet these electrodes and part the hair under them. Some people have little alpha, so try another wearer too.",
    { ratio, p },
  );
}

/** The axis about which the sensor turned most, and the root mean square of the turning speed about it. */
function mainTurn(signals: Signals): { axis: number[]; speed: number } {
  const centred = signals.map((signal) => {
    const level = mean(signal);
    return signal.map((value) => value - level);
  });
  const { values, vectors } = symmetricEigen(productsOfRows(centred, { demean: true }));
  const [at, size] = [argMax(values), signals.length];
  return {
    axis: [...vectors.subarray(at * size, (at + 1) * size)],
    speed: Math.sqrt(values[at] / sampleCountOf(signals)),
  };
}

export function checkMotion(seen: Observations): Finding {
  const name = "Motion axes";
  const motion = streamOf(seen.streams, "motion");
  const names = motion ? channelNames(motion) : [];
  const channelsOf = (wanted: readonly string[]): number[] =>
    wanted.map((each) => names.indexOf(each)).filter((at) => at >= 0);
  const [turning, acceleration] = [channelsOf(MOTION_CHANNELS.turning), channelsOf(MOTION_CHANNELS.acceleration)];
  if (!seen.choices.hasWearer) return skipped(name, NO_WEARER);
  if (turning.length < 2) return skipped(name, "The source sends no turning speed.");
  const remedy = "Make each movement alone, and check again. If it still fails, do not rely on motion correction.";
  const rest = mainTurn(signalsIn(seen, "closed", "motion", turning));
  // A sensor with two axes cannot see a tilt.
  const turns = HEAD_STEPS.slice(-turning.length).map((step) => ({
    step,
    ...mainTurn(signalsIn(seen, step, "motion", turning)),
  }));
  const missed = turns.filter(({ speed }) => !(speed > MOTION.leastTimesRest * rest.speed));
  if (missed.length > 0)
    return judged(
      name,
      false,
      `The sensor did not show: ${missed.map(({ step }) => MOVEMENTS[step].toLowerCase()).join(", ")}.`,
      remedy,
    );
  const cosines = turns.flatMap(({ axis }, at) =>
    turns.slice(at + 1).map((other) => Math.abs(sum(axis.map((value, index) => value * other.axis[index])))),
  );
  const leastAngleDeg = (Math.acos(Math.min(1, Math.max(...cosines))) * 180) / Math.PI;
  const axes = turns.map(
    ({ step, axis }) => `${MOVEMENTS[step]} is mostly on ${names[turning[argMax(axis.map(Math.abs))]]}`,
  );
  const gravityG =
    acceleration.length === 3
      ? Math.hypot(...signalsIn(seen, "closed", "motion", acceleration).map(median))
      : undefined;
  const text = `${axes.join(", ")}. The axes are at least ${decimal(leastAngleDeg, 0)}° apart.`;
  return judged(
    name,
    leastAngleDeg >= MOTION.leastAngleDeg && Math.abs((gravityG ?? 1) - 1) <= MOTION.gravityToleranceG,
    text[0].toUpperCase() + text.slice(1) + (gravityG === undefined ? "" : ` Gravity reads ${decimal(gravityG)} g.`),
    `They should be about 90° apart, and gravity should read 1 g. ${remedy}`,
    { leastAngleDeg },
  );
}
