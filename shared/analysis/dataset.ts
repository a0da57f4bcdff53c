export type Labels = Readonly<Record<string, number | string>>;
export type Scale = readonly [low: number, high: number];
export type Scales = Readonly<Record<string, Scale>>;
