/** Ratings and classes by name, such as `valence` or `emotion`. */
export type Labels = Readonly<Record<string, number | string>>;

/** The two ends of a rating scale. */
export type Scale = readonly [low: number, high: number];
export type Scales = Readonly<Record<string, Scale>>;
