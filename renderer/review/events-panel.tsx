import { Ban, Flag, Pencil, X } from "lucide-react";
import { type ReactNode, useMemo, useState } from "react";
import { GridList, GridListItem, ListLayout, Virtualizer } from "react-aria-components";
import type { Outline, ShownMarker } from "../../shared/contract/areas/review.ts";
import { counted } from "../../shared/core/figures.ts";
import { type AddedMarker, badSpanLabel, MAX_LABEL_LENGTH } from "../../shared/formats/library.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { ask } from "../ui/dialog.tsx";
import { NumberField, TextField } from "../ui/fields.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import { Panel } from "../ui/layout.tsx";
import type { Opened } from "./use-page.ts";
import { centreOn, formatTime, useView } from "./view.ts";

const ROW_PIXELS = 28;

type Listed = ShownMarker & { readonly id: string; readonly added?: AddedMarker };

type FormProps = { readonly marker: AddedMarker; save(marker: AddedMarker): Promise<void>; close(): void };

function MarkerForm({ marker, save, close }: FormProps): ReactNode {
  const [draft, setDraft] = useState(marker);
  const { label, timeSec, durationSec } = draft;
  const isBadSpan = marker.label.startsWith("BAD");
  const isBad = isBadSpan || label.startsWith("BAD");
  return (
    <FormDialog
      title={isBadSpan ? "Bad span" : "Marker"}
      action="Save"
      isReady={label.trim() !== "" && timeSec >= 0 && (isBad ? durationSec > 0 : durationSec >= 0)}
      onSubmit={() => save({ ...draft, label: isBad ? badSpanLabel(label.trim()) : label.trim() }).then(close)}
      onCancel={close}
    >
      <TextField
        label="Label"
        description={`${isBad ? `It is saved as "${badSpanLabel(label.trim())}", and its span is` : "If the label starts with BAD, its span is"} kept out of analysis. The recording itself is not changed.`}
        autoFocus
        maxLength={MAX_LABEL_LENGTH - "BAD_".length}
        value={label}
        onChange={(label) => setDraft({ ...draft, label })}
      />
      <div className="library-pair">
        <NumberField
          label="Start (s)"
          minValue={0}
          value={timeSec}
          onChange={(timeSec) => setDraft({ ...draft, timeSec })}
        />
        <NumberField
          label="Length (s)"
          minValue={0}
          value={durationSec}
          onChange={(durationSec) => setDraft({ ...draft, durationSec })}
        />
      </div>
    </FormDialog>
  );
}

/** At the selection, or else in the middle of the page. */
function newMarker(label: string, leastSec: number): AddedMarker {
  const { selection, startSec, spanSec } = useView.getState();
  const rounded = (seconds: number): number => Number(seconds.toFixed(3));
  const timeSec = rounded(selection?.startSec ?? startSec + spanSec / 2);
  const durationSec = rounded(selection ? selection.endSec - selection.startSec : 0) || leastSec;
  return { id: crypto.randomUUID(), label, timeSec, durationSec };
}

function listOf(outline: Outline | undefined, added: readonly AddedMarker[]): Listed[] {
  const gaps = (outline?.gaps ?? []).map(({ startSec, endSec, lostSampleCount, cause }) => ({
    label: `gap: ${lostSampleCount} lost (${cause.replace("-", " ")})`,
    timeSec: startSec,
    durationSec: endSec - startSec,
  }));
  const stored = [...(outline?.markers ?? []), ...gaps].map((event, index) => ({ ...event, id: `stored ${index}` }));
  return [...stored, ...added.map((marker) => ({ ...marker, added: marker }))].sort((a, b) => a.timeSec - b.timeSec);
}

type Props = {
  readonly file: Opened;
  readonly outline?: Outline;
  readonly added: readonly AddedMarker[];
  readonly children: ReactNode;
  onAdded(markers: readonly AddedMarker[]): void;
};

export function EventsPanel({ file, outline, added, onAdded, children }: Props): ReactNode {
  const events = useMemo(() => listOf(outline, added), [outline, added]);
  const unlistedCount = outline ? outline.markerCount + outline.gapCount + added.length - events.length : 0;
  async function save(marker: AddedMarker): Promise<void> {
    onAdded(await call("review.saveMarker", { ...file, marker }));
    useView.setState({ selection: null });
  }
  const edit = (marker: AddedMarker): Promise<void> =>
    ask((close) => <MarkerForm {...{ marker, save }} close={() => close()} />);
  const remove = (id: string): Promise<void> => call("review.removeMarker", { ...file, id }).then(onAdded);
  return (
    <Panel title="Markers and gaps">
      <div className="library-actions">
        <Button icon={Flag} onPress={() => edit(newMarker("", 0))}>
          Marker
        </Button>
        <Button icon={Ban} onPress={() => edit(newMarker("BAD_manual", 1))}>
          Bad span
        </Button>
      </div>
      {children}
      {events.length === 0 ? (
        <p className="muted">{outline ? "None. Click a moment or drag over a span, then add one." : "Reading…"}</p>
      ) : (
        <Virtualizer layout={ListLayout} layoutOptions={{ rowHeight: ROW_PIXELS }}>
          <GridList className="review-events" aria-label="Markers and gaps" items={events}>
            {({ id, label, timeSec, added: own }) => (
              <GridListItem className="review-event" textValue={label || "marker"} onAction={() => centreOn(timeSec)}>
                <span className="muted number">{formatTime(timeSec, 1)}</span>
                <span className="grow" title={label}>
                  {label}
                </span>
                {own && (
                  <span>
                    <Button tone="quiet" icon={Pencil} aria-label={`Change ${label}`} onPress={() => edit(own)} />
                    <Button tone="quiet" icon={X} aria-label={`Remove ${label}`} onPress={() => remove(id)} />
                  </span>
                )}
              </GridListItem>
            )}
          </GridList>
        </Virtualizer>
      )}
      {unlistedCount > 0 && <p className="muted">The traces also show {counted(unlistedCount, "later one")}.</p>}
    </Panel>
  );
}
