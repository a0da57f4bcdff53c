// The design of the sample study, which lets a new user see results before recording anyone.
import type { Stimulus } from "./fields.ts";
import type { Block, Protocol } from "./schema.ts";

export const SAMPLE_STUDY = "Sample study (simulated)";
export const SAMPLE_PARTICIPANT_COUNT = 8;

const PICTURES_PER_QUADRANT = 3;
const PICTURE_SEC = 4;
/** The middle of the scale on which the built-in pictures have their norms. */
const NEUTRAL_NORM = 4;

const isAbove = (stimulus: Stimulus, name: "valence" | "arousal"): boolean =>
  (stimulus.norms?.[name] ?? NEUTRAL_NORM) > NEUTRAL_NORM;

/**
 * A two-minute version of the built-in Pictures protocol. Half of its pictures are calm and half are exciting, and each
 * half has as many pleasant pictures as unpleasant ones. The simulator's arousal follows the pictures' norms, which
 * plants the effect: exciting pictures raise beta power and lower alpha power.
 */
export function sampleProtocol(pictures: Protocol): Protocol {
  const [welcome] = pictures.blocks;
  const main = pictures.blocks.find(({ stimuli, practice }) => stimuli && !practice) as Block;
  const stimuli = [false, true].flatMap((isExciting) =>
    [false, true].flatMap((isPleasant) =>
      (main.stimuli ?? [])
        .filter((one) => isAbove(one, "arousal") === isExciting && isAbove(one, "valence") === isPleasant)
        .slice(0, PICTURES_PER_QUADRANT)
        .map((one) => ({ ...one, labels: { condition: isExciting ? "exciting" : "calm" } })),
    ),
  );
  const steps = main.steps.map((step) => (step.type === "stimulus" ? { ...step, durationSec: PICTURE_SEC } : step));
  return {
    ...pictures,
    name: "Calm and exciting pictures",
    description: `The protocol of the sample study: ${stimuli.length} pictures of ${PICTURE_SEC} s, each rated for valence and arousal. The pictures are generated for demonstration, and their norms are not people's ratings.`,
    blocks: [welcome, { ...main, steps, stimuli }],
  };
}
