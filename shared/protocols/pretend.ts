// How the simulated participant of a rehearsal feels and answers.
import { clamp } from "../core/numbers.ts";
import { deriveSeed, Random } from "../core/random.ts";
import type { Scale } from "../core/ratings.ts";
import type { Showing } from "./run.ts";
import type { Stimulus } from "./schema.ts";
import type { Affect } from "./selection.ts";
import { rescale } from "./summary.ts";

/** From −1 to 1. */
const EMOTION_AFFECTS: ReadonlyMap<unknown, Affect> = new Map([
  ["anger", { valence: -0.8, arousal: 0.8 }],
  ["fear", { valence: -0.5, arousal: 0.2 }],
  ["happiness", { valence: 0.8, arousal: 0 }],
  ["sadness", { valence: -0.7, arousal: -0.8 }],
  ["surprise", { valence: 0.4, arousal: 0.9 }],
]);

/** From −1 to 1: by the stimulus's norms, else by its class, else a place that its name fixes. */
export function pretendedAffect({ file, norms, labels = {} }: Stimulus, normScale?: Scale): Affect {
  const label = Object.values(labels).find((value) => typeof value === "string");
  const random = new Random(deriveSeed(0, label ?? file));
  const usual = EMOTION_AFFECTS.get(label) ?? { valence: 2 * random.uniform() - 1, arousal: 2 * random.uniform() - 1 };
  const place = (name: keyof Affect): number =>
    norms?.[name] !== undefined && normScale ? rescale(norms[name], normScale, [-1, 1]) : usual[name];
  return { valence: place("valence"), arousal: place("arousal") };
}

const RATING_NOISE = 0.12;

/** Ratings follow the pretended feeling, with noise. The first question that offers the stimulus's class gets it. */
export function pretendedAnswer({ part, step }: Showing, affect: Affect, random: Random): number | string | null {
  if (step.type === "rating") {
    const felt = step.name === "valence" || step.name === "arousal" ? affect[step.name] : 2 * random.uniform() - 1;
    const rating = rescale(felt + RATING_NOISE * random.normal(), [-1, 1], [step.low, step.high]);
    return clamp(Math.round(rating), step.low, step.high);
  }
  if (step.type !== "question") return null;
  const labels: unknown[] = Object.values(part.stimulus?.labels ?? {});
  const isFirst = part.steps.find(({ type }) => type === "question") === step;
  const others = step.choices.filter((choice) => !labels.includes(choice));
  const own = step.choices.find((choice) => labels.includes(choice));
  return (isFirst && own) || others[random.integer(others.length)] || step.choices[0];
}
