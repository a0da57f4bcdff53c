// Rebuilds resources/protocols: `npx tsx resources/scripts/built-in-protocols.ts`, with ffmpeg on the path.
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { indices } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import type { Stimulus } from "../../shared/protocols/fields.ts";
import { checkProtocol } from "../../shared/protocols/parse.ts";
import { AFFECT_RATINGS } from "../../shared/protocols/routines.ts";
import { PROTOCOL_FORMAT, PROTOCOL_VERSION, type Protocol } from "../../shared/protocols/schema.ts";
import type { Step } from "../../shared/protocols/steps/index.ts";
import { drawPicture, type Mood, makeCalmSound, makeClip } from "./demonstration-media.ts";

const FOLDER = "resources/protocols";
const CALM_SOUND = "demonstration/calm.ogg";
const STOP_NOTE = "You may stop at any time by pressing Esc.";

const EMOTIONS: Readonly<Record<string, Mood & { colours: string[] }>> = {
  anger: { valence: 0.15, arousal: 0.85, colours: ["2a0505", "a32015", "4d0f0a"] },
  fear: { valence: 0.2, arousal: 0.7, colours: ["050510", "35245e", "0d2a22"] },
  happiness: { valence: 0.9, arousal: 0.6, colours: ["ffd75e", "ff9f6b", "fff3c4"] },
  sadness: { valence: 0.2, arousal: 0.2, colours: ["1c2733", "4a5d70", "2b3440"] },
  surprise: { valence: 0.65, arousal: 0.9, colours: ["1fb5c9", "c94fc0", "f2f2f2"] },
};

function picture(name: string, mood: Mood, seed: number): Stimulus {
  const file = `demonstration/${name}.svg`;
  writeFileSync(`${FOLDER}/${file}`, drawPicture(mood, seed));
  const onScale = (share: number): number => Math.round(10 + 60 * share) / 10;
  return { file, norms: { valence: onScale(mood.valence), arousal: onScale(mood.arousal) } };
}

const say = (name: string, text: string): Protocol["blocks"][number] => ({
  name,
  steps: [{ type: "instructions", text }],
});

function pictures(): Omit<Protocol, "format" | "version"> {
  const random = new Random(2022);
  const side = (high: boolean): number => 0.5 + (high ? 1 : -1) * (0.12 + 0.33 * random.uniform());
  const stimuli = indices(40).map((index) =>
    picture(
      `picture-${String(index + 1).padStart(2, "0")}`,
      { valence: side(index >= 20), arousal: side(index % 20 >= 10) },
      index,
    ),
  );
  const practice = [0.58, 0.42].map((valence, index) =>
    picture(`practice-${index + 1}`, { valence, arousal: 0.4 }, 100 + index),
  );
  const steps: Step[] = [
    { type: "fixation", durationSec: 1, jitterSec: 0.5 },
    { type: "stimulus", durationSec: 5 },
    ...AFFECT_RATINGS,
  ];
  return {
    name: "Pictures",
    description:
      "After Garg et al. 2022: 40 pictures over the four quadrants, 5 s each, rated from 1 to 10. These pictures are generated for demonstration, and their norms are the values they were drawn from, not people's ratings.",
    normScale: [1, 7],
    training: { targets: ["valence", "arousal"] },
    blocks: [
      say(
        "Welcome",
        `You will see pictures, each for a few seconds. Keep still while you look at them.\n\nAfter each one, rate how it made you feel. There are no right or wrong answers.\n\n${STOP_NOTE}`,
      ),
      { name: "Practice", practice: true, steps, stimuli: practice },
      say("Ready", "Ask now if anything is unclear. The main part starts when you continue."),
      { name: "Pictures", order: "shuffled", steps, stimuli },
      {
        name: "Wind down",
        steps: [
          { type: "rest", durationSec: 20, text: "That was the last picture. Breathe slowly.", breathsPerMinute: 6 },
        ],
      },
    ],
  };
}

function videos(): Omit<Protocol, "format" | "version"> {
  const names = Object.keys(EMOTIONS);
  const stimuli = Object.entries(EMOTIONS).flatMap(([emotion, { colours, ...mood }]) =>
    [1, 2].map((take): Stimulus => {
      const file = `demonstration/${emotion}-${take}.webm`;
      makeClip(`${FOLDER}/${file}`, colours, mood, take);
      return { file, labels: { emotion }, tags: [emotion] };
    }),
  );
  makeCalmSound(`${FOLDER}/${CALM_SOUND}`);
  const relax: Step = {
    type: "rest",
    durationSec: 20,
    text: "Relax, and breathe with the circle.",
    sound: CALM_SOUND,
    breathsPerMinute: 6,
    marker: "relaxation",
  };
  const steps: Step[] = [
    relax,
    { type: "fixation", durationSec: 1 },
    { type: "stimulus" },
    {
      type: "question",
      name: "felt",
      prompt: "Which emotion did you feel during this clip?",
      choices: [...names, "none of these"],
    },
    {
      type: "rating",
      name: "intensity",
      prompt: "How strongly did you feel it?",
      low: 1,
      high: 6,
      lowLabel: "Barely",
      highLabel: "Very strongly",
    },
    {
      type: "question",
      name: "otherFelt",
      prompt: "Did you feel another emotion as strongly, or more so?",
      choices: [...names, "no"],
    },
    {
      type: "question",
      name: "firstViewing",
      prompt: "Was this the first time that you saw this clip?",
      choices: ["yes", "no"],
    },
  ];
  return {
    name: "Videos",
    description:
      "After Asiri et al. 2022: relaxation, a clip and four questions, with two clips for each of five emotions. These clips are generated for demonstration and raise no real emotion: copy the protocol and put in your own.",
    training: { method: "asiri", targets: ["emotion"] },
    blocks: [
      say(
        "Welcome",
        `You will see short clips, with time to relax before each. Keep still while you watch.\n\nAfter each clip, answer four questions about how it made you feel.\n\n${STOP_NOTE}`,
      ),
      { name: "Clips", order: "shuffled", steps, stimuli },
      { name: "Wind down", steps: [relax] },
    ],
  };
}

/** A circle and a square of equal area, so that they are equally bright. */
function shape(name: "circle" | "square"): string {
  const file = `oddball/${name}.svg`;
  const outline =
    name === "circle" ? '<circle cx="400" cy="300" r="70"/>' : '<rect x="338" y="238" width="124" height="124"/>';
  writeFileSync(
    `${FOLDER}/${file}`,
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 600" width="800" height="600" fill="#f1f2f4"><title>${name}</title>${outline}</svg>\n`,
  );
  return file;
}

function oddball(): Omit<Protocol, "format" | "version"> {
  const trials = (name: string, deviantCount: number): Protocol["blocks"][number] => ({
    name,
    order: "shuffled",
    orderRules: [{ label: "condition", value: "deviant", minBetween: 2 }],
    steps: [
      { type: "fixation", durationSec: 0.4, jitterSec: 0.3, isBlank: true },
      { type: "response-keys", name: "response", keys: ["space"], durationSec: 0.2, responseSec: 0.8, keepsTime: true },
    ],
    stimuli: [
      { file: shape("circle"), labels: { condition: "standard" }, correctKey: "none", repeatCount: 4 * deviantCount },
      { file: shape("square"), labels: { condition: "deviant" }, correctKey: "space", repeatCount: deviantCount },
    ],
  });
  return {
    name: "Oddball",
    description:
      "A visual oddball for event-related potentials: 200 circles and 50 squares, with at least two circles between squares. The participant presses the space bar for each square. Compare the trials by condition.",
    blocks: [
      say(
        "Welcome",
        `You will see circles and, now and then, a square. Press the space bar as soon as you see a square, and do nothing for a circle.\n\nKeep still, look at the centre, and blink as little as is comfortable.\n\n${STOP_NOTE}`,
      ),
      { ...trials("Practice", 2), practice: true },
      say("Ready", "Ask now if anything is unclear. The main part starts when you continue."),
      trials("First half", 25),
      say("Break", "Rest your eyes. The second half starts when you continue."),
      trials("Second half", 25),
    ],
  };
}

rmSync(FOLDER, { recursive: true, force: true });
for (const name of ["demonstration", "oddball"]) mkdirSync(`${FOLDER}/${name}`, { recursive: true });
for (const [name, content] of Object.entries({ pictures: pictures(), videos: videos(), oddball: oddball() })) {
  const protocol = checkProtocol({ format: PROTOCOL_FORMAT, version: PROTOCOL_VERSION, ...content }, name);
  writeFileSync(`${FOLDER}/${name}.json`, JSON.stringify(protocol));
}
execFileSync("npx", ["biome", "format", "--write", FOLDER], { shell: process.platform === "win32" });
