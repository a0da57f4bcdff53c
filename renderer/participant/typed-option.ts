/** What has been typed towards an option's number, and when the last key came. */
export type Typed = { readonly text: string; readonly timeMs: number };

export const NOTHING_TYPED: Typed = { text: "", timeMs: 0 };

/** After this pause, a digit that does not complete a number starts a new one. */
const SAME_NUMBER_MS = 1000;

type Key = Pick<KeyboardEvent, "key" | "code" | "timeStamp">;

/** Whether more digits could turn the text into another of the numbers. */
export const canGrow = (text: string, numbers: readonly string[]): boolean =>
  numbers.some((number) => number !== text && number.startsWith(text));

/**
 * Adds a key to what was typed, or returns null for a key that is no part of a number. The text may be none of the
 * `numbers`, as "-7" on a scale from −4 to 4. Nothing may be chosen then, least of all 7.
 */
export function typeKey(typed: Typed, { key, code, timeStamp }: Key, numbers: readonly string[]): Typed | null {
  // Digits are read by the key's position, because some layouts need Shift for them. On those, the 6 key is also the minus.
  const digit = /^(?:Digit|Numpad)(\d)$/.exec(code)?.[1];
  const isMinus = key === "-" || key === "\u2212";
  if (isMinus && (digit === undefined || canGrow("-", numbers))) return { text: "-", timeMs: timeStamp };
  if (digit === undefined) return null;
  const joined = typed.text + digit;
  const isPrompt = timeStamp - typed.timeMs < SAME_NUMBER_MS;
  const continues =
    typed.text === "-" ||
    numbers.some((number) => number.startsWith(joined)) ||
    (isPrompt && canGrow(typed.text, numbers));
  return { text: continues ? joined : digit, timeMs: timeStamp };
}
