// The dialog that asks for a file's rate, channels, unit and stream, and shows the file as it would then be read.
import "./describe-file.css";
import { type ReactNode, useEffect, useState } from "react";
import type { z } from "zod";
import { toProblem } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/figures.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import type { FilePreview, PreviewColumn, PreviewTrace } from "../../shared/formats/preview.ts";
import type { readOptionsSchema } from "../../shared/formats/read-options-schema.ts";
import { call } from "../connection/host.ts";
import { Button } from "./button.tsx";
import { Checkbox, NumberField, Select, TextField } from "./fields.tsx";
import { FormDialog } from "./form-dialog.tsx";
import { Loading, ProblemNotice, Warnings } from "./states.tsx";

export type Description = z.infer<typeof readOptionsSchema>;
type Units = NonNullable<Description["units"]>;

export const UNIT_NAMES: Readonly<Record<Units, string>> = {
  uv: "Microvolts",
  mv: "Millivolts",
  v: "Volts",
  nv: "Nanovolts",
  neurosky: "NeuroSky counts",
};
const UNITS = [
  { id: "file" as const, label: "As the file has it" },
  ...Object.entries(UNIT_NAMES).map(([id, label]) => ({ id: id as Units, label })),
];
const RATE_ORIGINS = { given: "as you gave", measured: "from its time stamps", assumed: "assumed" };
const TYPING_PAUSE_MS = 300;

/** The latest preview stays while the next one is made. */
function usePreview(fileId: string | undefined, read: Description): { preview?: FilePreview; isCurrent: boolean } {
  const key = JSON.stringify(read);
  const [shown, setShown] = useState<{ key: string; preview: FilePreview }>();
  useEffect(() => {
    if (!fileId) return undefined;
    let isWanted = true;
    const timer = setTimeout(async () => {
      const preview = await call("files.preview", { fileId, read: JSON.parse(key) }).catch(
        (error): FilePreview => ({ name: "", columns: [], streamChoices: [], problem: toProblem(error) }),
      );
      if (!isWanted) return;
      // A file that cannot be read with this answer still has the same streams to choose among.
      setShown((before) => ({
        key,
        preview: preview.problem ? { ...preview, streamChoices: before?.preview.streamChoices ?? [] } : preview,
      }));
    }, TYPING_PAUSE_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [fileId, key]);
  return { preview: shown?.preview, isCurrent: shown?.key === key };
}

function ColumnTable({ columns }: { columns: readonly PreviewColumn[] }): ReactNode {
  const row = (name: string, cell: (column: PreviewColumn) => ReactNode, key: string | number = name): ReactNode => (
    <tr key={key}>
      <th scope="row">{name}</th>
      {[...columns.entries()].map(([at, column]) => (
        <td key={at} className={column.isEeg ? "is-eeg" : undefined}>
          {cell(column)}
        </td>
      ))}
    </tr>
  );
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table that scrolls must be reachable by keyboard
    <section className="preview-columns" aria-label="The file's first rows" tabIndex={0}>
      <table>
        <tbody>
          {row("Column", ({ label }) => label)}
          {row("Read as", ({ readAs }) => (readAs ? <strong>{readAs}</strong> : "–"))}
          {columns[0].cells.map((_, at) => row(`Row ${at + 1}`, ({ cells }) => cells[at], at))}
        </tbody>
      </table>
    </section>
  );
}

function Trace({ name, valuesUv, sdUv }: PreviewTrace): ReactNode {
  const largest = Math.max(...valuesUv.map(Math.abs)) || 1;
  const points = valuesUv.map((value, at) => `${at},${(-value / largest).toFixed(3)}`).join(" ");
  return (
    <li>
      <span title={name}>{name}</span>
      <svg viewBox={`0 -1.1 ${Math.max(1, valuesUv.length - 1)} 2.2`} preserveAspectRatio="none" aria-hidden>
        <polyline points={points} />
      </svg>
      <span className="number muted">{sdUv.toLocaleString("en", { maximumSignificantDigits: 2 })} µV</span>
    </li>
  );
}

function Signal({ preview }: { preview?: FilePreview }): ReactNode {
  if (!preview) return <Loading label="Reading the start of the file" />;
  if (!preview.signal) return <p className="preview-empty muted">The traces appear when the file can be read.</p>;
  const { format, channelCount, rateHz, rateOrigin, durationSec, traces } = preview.signal;
  return (
    <>
      <p>
        {format}: {counted(channelCount, "channel")} at {rateHz} Hz,{" "}
        {rateOrigin ? RATE_ORIGINS[rateOrigin] : "as stated"}.{" "}
        <span className="muted">The first {Number(durationSec.toFixed(1))} s, with each channel's SD:</span>
      </p>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a list that scrolls must be reachable by keyboard */}
      <ul className="preview-traces" aria-label="Traces" tabIndex={0}>
        {traces.map((trace) => (
          <Trace key={trace.name} {...trace} />
        ))}
      </ul>
    </>
  );
}

type Props = {
  /** Without a file there is no preview. */
  readonly fileId?: string;
  /** Without a layout the answer cannot be remembered. */
  readonly layoutKey?: string;
  readonly question: string;
  readonly start?: Description;
  answer(read: Description | null): void;
};

/** Nothing is filled in at first, since a wrong rate or unit would pass unnoticed. */
export function DescribeFile({ fileId, layoutKey, question, start, answer }: Props): ReactNode {
  const [rateHz, setRateHz] = useState(start?.rateHz ?? Number.NaN);
  const [names, setNames] = useState(start?.channels?.join(", ") ?? "");
  const [units, setUnits] = useState<Units | "file">(start?.units ?? "file");
  const [stream, setStream] = useState(start?.stream);
  const [remembers, setRemembers] = useState(true);
  const listed = names
    .split(/[,;]/.test(names) ? /[,;]/ : /\s/)
    .map((name) => name.trim())
    .filter(Boolean);
  const read: Description = {
    rateHz: rateHz || undefined,
    channels: listed.length > 0 ? listed : undefined,
    units: units === "file" ? undefined : units,
    stream,
  };
  const { preview, isCurrent } = usePreview(fileId, read);
  const { columns = [], streamChoices = [], signal, problem } = preview ?? {};
  async function open(): Promise<void> {
    if (layoutKey) await call("files.remember", { layoutKey, read: remembers ? read : undefined });
    answer(read);
  }
  return (
    <FormDialog title="Describe this recording" action="Open" onSubmit={open} onCancel={() => answer(null)}>
      {problem ? (
        <ProblemNotice tone="warning" problem={problem} />
      ) : (
        <p>
          {signal
            ? `This is how "${preview?.name}" will be read. Fill in what is missing, and correct what is wrong.`
            : question}
        </p>
      )}
      {columns.length > 0 && <ColumnTable columns={columns} />}
      <div className={fileId ? "describe-file" : undefined}>
        <div className="stack">
          {streamChoices.length > 1 && (
            <Select
              label="EEG stream"
              options={streamChoices.map((id) => ({ id, label: id }))}
              placeholder="All parts, joined"
              value={stream ?? signal?.streamName ?? null}
              onChange={setStream}
            />
          )}
          <TextField
            label="Channels"
            description="The EEG columns in order, separated by commas. Type a dash to skip a column."
            placeholder="As the file has them"
            autoFocus
            value={names}
            onChange={setNames}
          />
          <div className="row">
            <Button onPress={() => setNames(EPOC_CHANNELS.join(", "))}>Use the EPOC's 14</Button>
          </div>
          <div className="describe-pair">
            <NumberField label="Sample rate (Hz)" minValue={1} value={rateHz} onChange={setRateHz} />
            <Select<Units | "file"> label="Unit" options={UNITS} value={units} onChange={setUnits} />
          </div>
          {layoutKey && (
            <Checkbox label="Remember for files with these columns" value={remembers} onChange={setRemembers} />
          )}
        </div>
        {fileId && (
          <div className="stack preview-signal" aria-busy={!isCurrent}>
            <Signal preview={preview} />
          </div>
        )}
      </div>
      {signal && <Warnings warnings={signal.warnings} />}
    </FormDialog>
  );
}
