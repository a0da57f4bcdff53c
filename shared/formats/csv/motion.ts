import { median } from "../../core/numbers.ts";
import type { InputFile } from "../format.ts";
import { MotionScale } from "../motion.ts";
import { type ChannelPick, channelOfColumn, picksOf, type Role } from "../roles.ts";
import { nominalRate } from "./clock.ts";
import { HEAD_ROW_COUNT, type Head, headColumn } from "./head.ts";
import { scanRows } from "./rows.ts";
import { NUMBER, type RowScanner } from "./scanner.ts";

export type CsvMotion = {
  readonly picks: readonly ChannelPick[];
  readonly rateHz: number;
  readonly scale: MotionScale;
};

/** Some rows of one column, with NaN for an empty cell. */
type Excerpt = { readonly pick: ChannelPick; readonly values: number[] };

export const filledRows = (values: readonly number[]): number[] =>
  values.flatMap((value, row) => (Number.isNaN(value) ? [] : [row]));

const hasValue = ({ values }: Excerpt): boolean => values.some(Number.isFinite);

/** The first rows that hold motion, which may start long after the EEG. */
async function firstExcerpts(file: InputFile, head: Head, roles: readonly Role[]): Promise<Excerpt[]> {
  const picks = picksOf(roles, "motion");
  const inHead = picks.map((pick) => ({ pick, values: headColumn(head, pick.index) }));
  if (picks.length === 0 || inHead.some((excerpt) => excerpt.values.filter(Number.isFinite).length > 2)) return inHead;
  const later = picks.map((pick): Excerpt => ({ pick, values: [] }));
  const wanted = Uint8Array.from(roles, (role) => (role.kind === "motion" ? NUMBER : 0));
  const isEnough = (): boolean => later[0].values.length >= HEAD_ROW_COUNT;
  const onRow = ({ numbers }: RowScanner): void => {
    const hasStarted = later[0].values.length > 0 || picks.some(({ index }) => Number.isFinite(numbers[index]));
    if (hasStarted && !isEnough()) for (const { pick, values } of later) values.push(numbers[pick.index]);
  };
  for await (const _ of scanRows(file, { head, wanted, leastWidth: 0 }, onRow, () => {})) if (isEnough()) break;
  return later;
}

/** The rate of a column, from the numbers of the rows that hold its samples. */
export function measuredRate(rows: readonly number[], eegRateHz: number): number {
  const steps = rows.slice(1).map((row, index) => row - rows[index]);
  const usual = median(steps);
  const near = steps.filter((step) => Math.abs(step - usual) <= 1);
  const share = near.length > 0 ? near.length / near.reduce((total, step) => total + step) : 1;
  const whole = Math.round(1 / share);
  return Math.abs(whole * share - 1) < 0.05 ? eegRateHz / whole : nominalRate(eegRateHz * share, false);
}

export async function motionOf(
  file: InputFile,
  head: Head,
  roles: readonly Role[],
  eegRateHz: number,
): Promise<CsvMotion | undefined> {
  const all = await firstExcerpts(file, head, roles);
  const statedHz = Number(/\bmot_(\d+)/i.exec(head.preamble)?.[1]);
  const used = all.some(hasValue) || !statedHz ? all.filter(hasValue) : all;
  if (used.length === 0) return undefined;
  const stored = used.map(({ pick, values }) => ({
    name: pick.name,
    unit: channelOfColumn(head.columns?.[pick.index] ?? "").unit,
    typicalValue: values.find(Number.isFinite) ?? 0,
  }));
  return {
    picks: used.map(({ pick }) => pick),
    rateHz: Math.min(eegRateHz, statedHz || measuredRate(filledRows(used[0].values), eegRateHz)),
    scale: new MotionScale(stored),
  };
}
