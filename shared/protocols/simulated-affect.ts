import { deriveSeed, Random } from "../core/random.ts";
import type { Scale } from "../core/ratings.ts";
import { type Stimulus, stimulusName } from "./fields.ts";
import { type Affect, rescale } from "./selection.ts";

/** From −1 to 1. */
const EMOTION_AFFECTS: ReadonlyMap<unknown, Affect> = new Map([
  ["anger", { valence: -0.8, arousal: 0.8 }],
  ["fear", { valence: -0.5, arousal: 0.2 }],
  ["happiness", { valence: 0.8, arousal: 0 }],
  ["sadness", { valence: -0.7, arousal: -0.8 }],
  ["surprise", { valence: 0.4, arousal: 0.9 }],
]);

/**
 * What a stimulus makes the simulated participant feel, from −1 to 1. The stimulus's norms decide it, or else its
 * emotion label. A stimulus with neither gets a random affect, which is always the same for its name.
 */
export function simulatedAffect(stimulus: Stimulus, normScale?: Scale): Affect {
  const { norms, labels = {} } = stimulus;
  const label = Object.values(labels).find((value) => typeof value === "string");
  const random = new Random(deriveSeed(0, label ?? stimulusName(stimulus)));
  const usual = EMOTION_AFFECTS.get(label) ?? { valence: 2 * random.uniform() - 1, arousal: 2 * random.uniform() - 1 };
  const place = (name: keyof Affect): number =>
    norms?.[name] !== undefined && normScale ? rescale(norms[name], normScale, [-1, 1]) : usual[name];
  return { valence: place("valence"), arousal: place("arousal") };
}

/** The standard deviation of a simulated rating, on a scale from −1 to 1. */
const RATING_NOISE = 0.12;

/** A rating named valence or arousal follows the affect, and any other is random. The result is not rounded. */
export function simulatedRating(
  { name, low, high }: { name: string; low: number; high: number },
  affect: Affect,
  random: Random,
): number {
  const felt = name === "valence" || name === "arousal" ? affect[name] : 2 * random.uniform() - 1;
  return rescale(felt + RATING_NOISE * random.normal(), [-1, 1], [low, high]);
}
