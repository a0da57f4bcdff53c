/** A horizontal band of the plot, in units of an electrode's lane, counted down from the top. */
export type Lane = { readonly label: string; readonly top: number; readonly height: number };

export type Lanes = { readonly eeg: readonly Lane[]; readonly motion?: Lane; readonly predictions?: Lane };

/** Room at the top for the markers' labels. */
const HEADROOM = 0.06;

export function lanesFor(names: readonly string[], hasMotion: boolean, hasPredictions: boolean): Lanes {
  const size = Math.max(names.length, 3);
  let top = 0;
  const next = (label: string, height: number, spaceAbove: number): Lane => {
    top += spaceAbove + height;
    return { label, top: top - height, height };
  };
  return {
    eeg: names.map((name, index) => next(name, size / names.length, index === 0 ? HEADROOM * size : 0)),
    motion: hasMotion ? next("Motion", size / 6.5, size / 40) : undefined,
    predictions: hasPredictions ? next("Estimate", size / 5.5, size / 40) : undefined,
  };
}
