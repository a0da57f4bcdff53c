import { UserError } from "../core/errors.ts";
import { Random } from "../core/random.ts";
import type { Scale } from "../core/ratings.ts";

export type Affect = { readonly valence: number; readonly arousal: number };

/** The same position on another scale. */
export const rescale = (value: number, from: Scale, to: Scale): number =>
  to[0] + ((value - from[0]) / (from[1] - from[0])) * (to[1] - to[0]);

export type Picture = { readonly file: string; readonly theme: string; readonly norms?: Affect };

export const QUADRANTS = ["unpleasant, calm", "unpleasant, aroused", "pleasant, calm", "pleasant, aroused"] as const;

/** An index into `QUADRANTS`. The middle of a scale counts as high. */
export const quadrantOf = ({ valence, arousal }: Affect, [low, high]: Scale): number =>
  (valence >= (low + high) / 2 ? 2 : 0) + (arousal >= (low + high) / 2 ? 1 : 0);

/** "Car crash 3" has the theme "Car crash". */
export const themeOf = (name: string): string => name.replace(/[\s_-]{0,8}\d{0,8}\s{0,8}$/, "").trim() || name;

/** The sexual, bloody and hateful themes of OASIS, which are left out unless the lab asks for them. */
export const GRAPHIC_THEMES: readonly string[] = [
  "Animal carcass",
  "BDSM",
  "Bloody knife",
  "Dead bodies",
  "Dummy",
  "Injury",
  "KKK rally",
  "Neonazi",
  "Nude couple",
  "Nude man",
  "Nude woman",
  "Severed finger",
  "Surgery",
  "Tumor",
];

export type SelectionOptions = {
  readonly count: number;
  readonly practiceCount: number;
  readonly seed: number;
  readonly excludedThemes: readonly string[];
  /** The scale of the pictures' norms. Without it they are drawn at random. */
  readonly normScale?: Scale;
};

export type Selection = { readonly trials: Picture[]; readonly practice: Picture[] };

function tooFew(what: string, foundCount: number, neededCount: number): UserError {
  return new UserError("too-few-pictures", {
    problem: `${neededCount} ${what} are needed, and ${foundCount} can be used.`,
    remedy: "Exclude fewer themes, ask for fewer pictures, or add pictures to the folder.",
  });
}

/** Keeps the order, but takes every theme once before it takes any twice. */
function variedFirst(pictures: readonly Picture[]): Picture[] {
  const seen = new Map<string, number>();
  const turns = pictures.map((picture) => {
    seen.set(picture.theme, (seen.get(picture.theme) ?? 0) + 1);
    return { picture, turn: seen.get(picture.theme) ?? 0 };
  });
  return turns.sort((a, b) => a.turn - b.turn).map(({ picture }) => picture);
}

/** The distance of a picture from the nearer axis. The larger it is, the more clearly the picture is in its quadrant. */
const clearness = ({ norms }: Picture, [low, high]: Scale): number =>
  norms ? Math.min(Math.abs(norms.valence - (low + high) / 2), Math.abs(norms.arousal - (low + high) / 2)) : 0;

/** Each quadrant's pictures are drawn from this many times as many of its clearest. */
const SHORTLIST_FACTOR = 3;

function overQuadrants(pictures: readonly Picture[], count: number, scale: Scale, random: Random): Picture[] {
  return QUADRANTS.flatMap((name, quadrant) => {
    const wanted = Math.floor((count + quadrant) / QUADRANTS.length);
    const members = pictures.filter(({ norms }) => norms && quadrantOf(norms, scale) === quadrant);
    if (members.length < wanted) throw tooFew(`pictures with norms "${name}"`, members.length, wanted);
    const clearest = members.sort((a, b) => clearness(b, scale) - clearness(a, scale));
    return variedFirst(random.shuffled(clearest.slice(0, wanted * SHORTLIST_FACTOR))).slice(0, wanted);
  });
}

/** Takes equally many pictures from each quadrant. The most neutral of the remaining pictures are used for practice. */
export function selectPictures(pictures: readonly Picture[], options: SelectionOptions): Selection {
  const { count, practiceCount, seed, normScale } = options;
  const random = new Random(seed);
  const excluded = new Set(options.excludedThemes.map((theme) => theme.toLowerCase()));
  const allowed = pictures
    .filter(({ theme, norms }) => !excluded.has(theme.toLowerCase()) && (norms || !normScale))
    .sort((a, b) => (a.file < b.file ? -1 : 1));
  if (allowed.length < count) throw tooFew("pictures", allowed.length, count);
  const trials = normScale
    ? overQuadrants(allowed, count, normScale, random)
    : variedFirst(random.shuffled(allowed)).slice(0, count);
  const middle = normScale ? (normScale[0] + normScale[1]) / 2 : 0;
  const strength = ({ norms }: Picture): number => (norms ? Math.abs(norms.valence - middle) + norms.arousal : 0);
  const spare = allowed.filter((picture) => !trials.includes(picture)).sort((a, b) => strength(a) - strength(b));
  return { trials, practice: spare.slice(0, practiceCount) };
}
