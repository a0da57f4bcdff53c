const SITE = /^(?:(fp|af|ft|fc|tp|cp|po|f|t|c|p|o|i|n)(z|10|[1-9])|([am])([12]))$/;
const PREFIX = /^(?:eeg|raw)[\s._:-]*/;
const SUFFIX =
  /(?:[\s_:/-]+(?:v?ref\d?|le|lm|avg?|c?ar|org|value|(?:[am][12x][+/]?){1,2}(?:[\s_-]?ref)?))?(?:[\s_]*[([][nuµμm]?v[)\]]|[\s_][nuµμm]v)?\.*$/;

/**
 * The 10-10 name that a file's label stands for, in its usual spelling, or null if it names no electrode.
 * `eeg.af3`, `EEG AF3-M1Ref`, `RAW_AF3`, `AF3 Value` and `AF3 (µV)` all give `AF3`.
 */
export function electrodeName(label: string): string | null {
  const match = SITE.exec(label.trim().toLowerCase().replace(PREFIX, "").replace(SUFFIX, ""));
  if (!match) return null;
  const row = match[1] ?? match[3];
  return (row === "fp" ? "Fp" : row.toUpperCase()) + (match[2] ?? match[4]);
}

/** In any letter case; −1 if there is no such electrode. */
export const indexOfElectrode = (electrodes: readonly string[], name: string): number =>
  electrodes.findIndex((electrode) => electrode.toLowerCase() === name.toLowerCase());
