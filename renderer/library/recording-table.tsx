import { Check, Minus } from "lucide-react";
import type { ReactNode } from "react";
import { Cell, Checkbox, Column, Row, Table, TableBody, TableHeader } from "react-aria-components";
import type { ListedRecording } from "../../shared/contract/areas/library.ts";
import { formatClock } from "../ui/format.ts";
import { formatDateTime, QualityBadge } from "./quality.tsx";

type Props = {
  readonly recordings: readonly ListedRecording[];
  readonly selectedIds: readonly string[];
  onSelect(ids: string[]): void;
  onOpen(id: string): void;
};

export const recordedAt = ({ summary, modifiedAt }: ListedRecording): string => summary?.startedAt ?? modifiedAt;

const Tick = (): ReactNode => (
  <Checkbox slot="selection" className="checkbox">
    {({ isSelected, isIndeterminate }) => (
      <span className="checkbox-box">
        {isSelected ? <Check aria-hidden /> : isIndeterminate && <Minus aria-hidden />}
      </span>
    )}
  </Checkbox>
);

const caption = ({ study, code, summary, notes }: ListedRecording): string =>
  [
    summary?.simulated && "Simulated",
    summary?.replayOf && "Replay",
    code ? `${study} / ${code}` : "Unfiled",
    notes.split("\n")[0],
  ]
    .filter(Boolean)
    .join(" · ");

/** A click selects, the boxes or Shift and Ctrl select several, and a double click or Enter opens. */
export function RecordingTable({ recordings, selectedIds, onSelect, onOpen }: Props): ReactNode {
  return (
    <Table
      className="table library-table"
      aria-label="Recordings"
      selectionMode="multiple"
      selectionBehavior="replace"
      selectedKeys={selectedIds}
      onSelectionChange={(keys) => onSelect(keys === "all" ? recordings.map(({ id }) => id) : [...keys].map(String))}
      onRowAction={(id) => onOpen(String(id))}
    >
      <TableHeader>
        <Column style={{ width: 32 }}>
          <Tick />
        </Column>
        <Column isRowHeader>Name</Column>
        <Column style={{ width: 130 }}>Date</Column>
        <Column className="number" style={{ width: 66 }}>
          Length
        </Column>
        <Column style={{ width: 96 }}>Usable</Column>
      </TableHeader>
      <TableBody items={recordings}>
        {(recording) => (
          <Row id={recording.id} textValue={recording.name}>
            <Cell>
              <Tick />
            </Cell>
            <Cell>
              <div className="library-name">{recording.name}</div>
              <div className="library-name field-description">{caption(recording)}</div>
            </Cell>
            <Cell>{formatDateTime(recordedAt(recording))}</Cell>
            <Cell className="number">
              {recording.summary && formatClock(Math.round(recording.summary.durationSec))}
            </Cell>
            <Cell>
              <QualityBadge recording={recording} />
            </Cell>
          </Row>
        )}
      </TableBody>
    </Table>
  );
}
