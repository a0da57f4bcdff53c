// What a report calls a feature. JSON and CSV files keep the short name.

const BANDS = ["delta", "theta", "alpha", "beta", "gamma"];
const SPECTRAL_LINE = ["Spectral intercept", "Spectral slope", "Spectral slope error", "Spectral slope R²"];

const LABELS = new Map(
  Object.entries({
    var: "Variance",
    std: "Standard deviation",
    skw: "Skewness",
    kurts: "Kurtosis",
    entrpA: "Approximate entropy",
    entrpS: "Sample entropy",
    entrpSp: "Spectral entropy",
    hjorthM: "Hjorth mobility",
    hjorthC: "Hjorth complexity",
    hjorthMsp: "Spectral mobility",
    hjorthCsp: "Spectral complexity",
    ptp: "Peak to peak",
    higuchi: "Higuchi dimension",
    katz: "Katz dimension",
    zcross: "Zero crossings",
    lnlen: "Line length",
    decorr: "Decorrelation time",
    hurst: "Hurst exponent",
    spec_frq: "Median frequency",
    alree: "Wavelet energy shares",
    burstLengthSd: "Burst length SD",
    suppressionLengthSd: "Suppression length SD",
  }),
);

/** Families whose names end in a band or in a number that counts from 1. */
const FAMILIES: readonly [prefix: string, label: (ending: string) => string | undefined][] = [
  ["spc_slp", (number) => SPECTRAL_LINE[Number(number) - 1]],
  ["enrg_bnd", (number) => `Energy, ${BANDS[Number(number) - 1]}`],
  ["powfreq", (number) => `Relative power, ${BANDS[Number(number) - 1]}`],
  ["wvlet", (number) => `Wavelet energy, level ${number}`],
  ["tk", (number) => `Teager energy ${Number(number) % 2 ? "mean" : "SD"} ${Math.ceil(Number(number) / 2)}`],
  ["siq_", (band) => `Entropy, ${band}`],
  ["dasm_", (band) => `Left − right, ${band}`],
  ["rasm_", (band) => `Left ÷ right, ${band}`],
  ["bandPower_", (band) => `Power, ${band}`],
];

/** "medianFrequency" as "Median frequency". */
export const spelledOut = (name: string): string =>
  name
    .replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (capital) => ` ${capital.toLowerCase()}`)
    .replace(/^[a-z]/, (letter) => letter.toUpperCase());

export function featureLabel(name: string): string {
  const [prefix = "", label] =
    FAMILIES.find(([start]) => new RegExp(`^${start}(\\d+|${BANDS.join("|")})$`).test(name)) ?? [];
  return LABELS.get(name) ?? label?.(name.slice(prefix.length)) ?? spelledOut(name);
}
