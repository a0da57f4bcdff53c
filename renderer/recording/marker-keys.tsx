import { Flag } from "lucide-react";
import { type ReactNode, useCallback, useEffect, useRef, useState } from "react";
import { MAX_LABEL_LENGTH } from "../../shared/formats/library.ts";
import { clockUncertaintySec, hostTimeSec } from "../connection/clock.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { TextField } from "../ui/fields.tsx";
import { showProblem } from "../ui/toasts.tsx";

type Stamp = { readonly timeSec: number; readonly uncertaintySec?: number };

const isTyping = ({ target }: KeyboardEvent): boolean =>
  target instanceof Element &&
  target.closest('textarea, input:not([type="checkbox"], [type="radio"], [type="range"]), [role="dialog"]') !== null;

function stampAt(performanceMs?: number): Stamp {
  const uncertaintySec = clockUncertaintySec();
  return {
    timeSec: hostTimeSec(performanceMs),
    uncertaintySec: Number.isFinite(uncertaintySec) ? uncertaintySec : undefined,
  };
}

const mark = (stamp: Stamp, label: string): Promise<void> =>
  call("recording.mark", { ...stamp, label }).catch(showProblem);

/** Asks for the text of a marker whose moment is already stored. Leaving the field in any way keeps the marker. */
function NoteField({ stamp, onDone }: { stamp: Stamp; onDone(): void }): ReactNode {
  const [text, setText] = useState("");
  const isSent = useRef(false);
  // The recording may end at any moment, so the text is stored as it is typed. The recording bar shows a failure.
  function type(typed: string): void {
    setText(typed);
    call("recording.stamp", { ...stamp, label: typed }).catch(() => {});
  }
  function finish(label: string): void {
    if (!isSent.current) void mark(stamp, label);
    isSent.current = true;
    onDone();
  }
  return (
    <>
      <span className="muted">Time stamped</span>
      <TextField
        label="Marker text"
        hideLabel
        autoFocus
        placeholder="What happened? Enter saves"
        maxLength={MAX_LABEL_LENGTH}
        value={text}
        onChange={type}
        onBlur={() => finish(text)}
        onKeyDown={({ key }) => (key === "Enter" || key === "Escape") && finish(key === "Enter" ? text : "")}
      />
    </>
  );
}

/** M stamps a marker and asks for its text; Shift and a digit set a preset. */
export function MarkerKeys({ presets }: { presets: readonly string[] }): ReactNode {
  const [waiting, setWaiting] = useState<Stamp | null>(null);
  const beginNote = useCallback((stamp: Stamp): void => {
    setWaiting(stamp);
    call("recording.stamp", stamp).catch(showProblem);
  }, []);
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      if (event.repeat || event.ctrlKey || event.metaKey || event.altKey || isTyping(event)) return;
      const preset = event.shiftKey ? presets[Number(event.code.match(/^Digit(\d)$/)?.[1]) - 1] : undefined;
      if (preset === undefined && event.key.toLowerCase() !== "m") return;
      event.preventDefault();
      if (preset === undefined) beginNote(stampAt(event.timeStamp));
      else void mark(stampAt(event.timeStamp), preset);
    }
    addEventListener("keydown", onKey, true);
    return () => removeEventListener("keydown", onKey, true);
  }, [presets, beginNote]);
  return (
    <div className="recording-markers">
      {waiting ? (
        <NoteField stamp={waiting} onDone={() => setWaiting(null)} />
      ) : (
        <>
          {presets.map((preset, index) => (
            <Button key={preset} tone="quiet" onPress={() => mark(stampAt(), preset)}>
              {preset} <kbd aria-hidden>⇧{index + 1}</kbd>
            </Button>
          ))}
          <Button icon={Flag} onPress={() => beginNote(stampAt())}>
            Marker <kbd aria-hidden>M</kbd>
          </Button>
        </>
      )}
    </div>
  );
}
