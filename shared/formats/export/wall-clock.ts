/**
 * The local time `laterSec` after a recording's start, as `YYYY-MM-DDThh:mm:ss.fff`.
 * A start given in UTC is taken to this computer's zone. Undefined if the start is unknown.
 */
export function wallClock(startedAt: string | undefined, laterSec: number): string | undefined {
  const start = new Date(startedAt ?? "");
  if (!startedAt || Number.isNaN(start.getTime())) return undefined;
  const shownMs = startedAt.endsWith("Z")
    ? start.getTime() - start.getTimezoneOffset() * 60_000
    : Date.parse(`${startedAt.replace(/(T.*)[+-]\d\d:?\d\d$/, "$1")}Z`);
  return new Date(shownMs + laterSec * 1000).toJSON()?.slice(0, -1);
}
