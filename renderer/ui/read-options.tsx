// The dialog that asks for a file's rate, channels and units, as --rate, --channels and --units do.
import { type ReactNode, useState } from "react";
import type { z } from "zod";
import { toProblem } from "../../shared/core/errors.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { cancelled } from "../../shared/core/progress.ts";
import type { readOptionsSchema } from "../../shared/formats/read-options-schema.ts";
import { Button } from "./button.tsx";
import { ask } from "./dialog.tsx";
import { NumberField, Segmented, TextField } from "./fields.tsx";
import { FormDialog } from "./form-dialog.tsx";
import { Warnings } from "./states.tsx";

export type Description = z.infer<typeof readOptionsSchema>;
type Units = NonNullable<Description["units"]>;

const UNITS = [
  { id: "uv", label: "Microvolts" },
  { id: "v", label: "Volts" },
  { id: "neurosky", label: "NeuroSky counts" },
] as const;

/** Whether a reader's remedy or warning names a flag that the dialog stands in for. */
export const asksForDescription = (text: string): boolean => /--(rate|channels|units)\b/.test(text);

const askDescription = (problem: string, last?: Description): Promise<Description | null> =>
  ask((answer) => <DescribeFile {...{ problem, last, answer }} />);

/** Asks before opening, for a file that would otherwise be read with a wrong rate or unit. */
export async function describeFirst(): Promise<Description> {
  const read = await askDescription("A file that states no rate or unit is read with the usual ones for its headset.");
  if (read) return read;
  throw cancelled();
}

/** Runs `open`. Each time it fails because a rate, channels or units are missing, asks for them and tries again. */
export async function withReadOptions<Result>(
  open: (read?: Description) => Promise<Result>,
  known?: Description,
): Promise<Result> {
  try {
    return await open(known);
  } catch (error) {
    const { problem, remedy } = toProblem(error);
    if (!asksForDescription(remedy)) throw error;
    const read = await askDescription(problem, known);
    if (!read) throw cancelled();
    return withReadOptions(open, read);
  }
}

type WarningsProps = {
  readonly warnings: readonly string[];
  readonly read?: Description;
  onDescribed(read: Description): void;
};

/** A reader's warnings. Where it had to assume something, the operator can correct it. */
export function ReadWarnings({ warnings, read, onDescribed }: WarningsProps): ReactNode {
  const assumption = warnings.find(asksForDescription);
  async function describe(problem: string): Promise<void> {
    const told = await askDescription(problem, read);
    if (told) onDescribed(told);
  }
  const actions = assumption && <Button onPress={() => describe(assumption)}>Describe the file…</Button>;
  return <Warnings warnings={warnings} actions={actions} />;
}

type FormProps = { readonly problem: string; readonly last?: Description; answer(read: Description | null): void };

/** Nothing is filled in at first, since a wrong rate or unit would pass unnoticed. */
function DescribeFile({ problem, last, answer }: FormProps): ReactNode {
  const [rateHz, setRateHz] = useState(last?.rateHz ?? Number.NaN);
  const [names, setNames] = useState(last?.channels?.join(", ") ?? "");
  const [units, setUnits] = useState<Units | null>(last?.units ?? null);
  const listed = names.split(/[\s,;]+/).filter(Boolean);
  const read = {
    rateHz: rateHz || undefined,
    channels: listed.length > 0 ? listed : undefined,
    units: units ?? undefined,
  };
  return (
    <FormDialog
      title="Describe this recording"
      action="Open"
      onSubmit={() => answer(read)}
      onCancel={() => answer(null)}
    >
      <p>{problem}</p>
      <p className="muted">Leave out whatever the file states itself.</p>
      <NumberField
        label="Sample rate (Hz)"
        description="An EPOC gives 128 or 256, a MindWave 512."
        autoFocus
        minValue={1}
        value={rateHz}
        onChange={setRateHz}
      />
      <TextField label="Channels" description="In the order of the columns." value={names} onChange={setNames} />
      <div className="row">
        <Button onPress={() => setNames(EPOC_CHANNELS.join(", "))}>Use the EPOC's 14</Button>
      </div>
      <Segmented<Units> label="Unit" options={UNITS} value={units} onChange={setUnits} />
    </FormDialog>
  );
}
