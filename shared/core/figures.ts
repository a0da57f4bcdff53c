// Numbers as people read them. A missing value is a dash, never 0.

export function decimal(value: number, digitCount = 2): string {
  if (!Number.isFinite(value)) return "–";
  const text = Math.abs(value).toFixed(digitCount);
  return value < 0 && Number(text) > 0 ? `−${text}` : text;
}

export const percent = (share: number, digitCount = 1): string =>
  Number.isFinite(share) ? `${decimal(100 * share, digitCount)}%` : "–";

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
