import { type ReactNode, useState } from "react";
import { toProblem } from "../../shared/core/errors.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { cancelled } from "../../shared/core/progress.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { Button } from "./button.tsx";
import { ask, Dialog } from "./dialog.tsx";
import { NumberField, Segmented, TextField } from "./fields.tsx";

type Units = NonNullable<ReadOptions["units"]>;
type Description = { readonly rateHz: number; readonly channels?: string[]; readonly units: Units };

const UNITS = [
  { id: "uv", label: "Microvolts" },
  { id: "v", label: "Volts" },
  { id: "neurosky", label: "NeuroSky counts" },
] as const;

/** Runs `open`. If a file does not state its rate, channels or units, asks the operator for them and runs it again. */
export async function withReadOptions<Result>(open: (read?: Description) => Promise<Result>): Promise<Result> {
  try {
    return await open();
  } catch (error) {
    const { problem, remedy } = toProblem(error);
    if (!/--(rate|channels|units)/.test(remedy)) throw error;
    const read = await ask<Description | null>((answer) => <DescribeFile {...{ problem, answer }} />);
    if (!read) throw cancelled();
    return open(read);
  }
}

function DescribeFile({ problem, answer }: { problem: string; answer(read: Description | null): void }): ReactNode {
  const [rateHz, setRateHz] = useState(128);
  const [names, setNames] = useState(EPOC_CHANNELS.join(", "));
  const [units, setUnits] = useState<Units>("uv");
  const listed = names.split(/[\s,;]+/).filter(Boolean);
  const channels = listed.length > 0 ? listed : undefined;
  return (
    <Dialog
      title="Describe this recording"
      onClose={() => answer(null)}
      actions={
        <>
          <Button onPress={() => answer(null)}>Cancel</Button>
          <Button tone="primary" isDisabled={!(rateHz > 0)} onPress={() => answer({ rateHz, channels, units })}>
            Open
          </Button>
        </>
      }
    >
      <p>{problem}</p>
      <NumberField label="Sample rate (Hz)" minValue={1} value={rateHz} onChange={setRateHz} />
      <TextField
        label="Channels"
        description="In the order of the columns. Leave empty if the file names them."
        value={names}
        onChange={setNames}
      />
      <Segmented<Units> label="Unit" options={UNITS} value={units} onChange={setUnits} />
    </Dialog>
  );
}
