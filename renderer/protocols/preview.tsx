import { SkipForward, X } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import * as Aria from "react-aria-components";
import { planProtocol } from "../../shared/protocols/plan.ts";
import { freshProgress, Run } from "../../shared/protocols/run.ts";
import type { Protocol } from "../../shared/protocols/schema.ts";
import { contentOf, type Screen, type ScreenContent } from "../../shared/protocols/screen.ts";
import type { StageListener } from "../participant/projector.ts";
import { Stage } from "../participant/stage.tsx";
import { Button } from "../ui/button.tsx";

type PreviewProps = { protocol: Protocol; addressOf(file: string): string; onClose(): void };

const nowSec = (): number => performance.now() / 1000;

/** Runs the protocol in this window, with nothing recorded. */
function usePreviewRun(props: PreviewProps): { run: Run; screen?: Screen; listener: StageListener; skip(): void } {
  const latest = useRef(props);
  const [screen, setScreen] = useState<Screen>();
  const preview = useMemo(() => {
    const { protocol, addressOf, onClose } = latest.current;
    const plan = planProtocol(protocol, { seed: Date.now() });
    const run = new Run(plan, freshProgress(plan), () => []);
    let timer: ReturnType<typeof setTimeout> | undefined;
    const show = (id: number, content: ScreenContent): void =>
      setScreen((shown) =>
        shown?.id === id && shown.content.kind === content.kind ? shown : { id, content, photodiode: false },
      );
    function act(change: () => unknown): void {
      change();
      clearTimeout(timer);
      if (run.dueSec !== null) timer = setTimeout(act, 1000 * (run.dueSec - nowSec()), () => run.tick(nowSec()));
      if (run.showing) show(run.showing.id, contentOf(run.showing, addressOf));
      else show(0, { kind: "message", text: "The end of the protocol." });
    }
    const listener: StageListener = {
      onOnset: (id, timeMs) => act(() => run.onset(id, { timeSec: timeMs / 1000, uncertaintySec: 0 })),
      onAnswer: async (id, value, timeMs) => act(() => run.answer(id, { value, timeSec: timeMs / 1000 }, nowSec())),
      onFailure: (id) => show(id, { kind: "message", text: "This file cannot be played." }),
      async onStop() {
        onClose();
        return Number.POSITIVE_INFINITY;
      },
    };
    return { run, listener, act, skip: () => act(() => run.skip(nowSec())), halt: () => clearTimeout(timer) };
  }, []);
  useEffect(() => {
    preview.act(() => preview.run.resume(nowSec()));
    return preview.halt;
  }, [preview]);
  return { ...preview, screen };
}

export function Preview(props: PreviewProps): ReactNode {
  const { run, screen, listener, skip } = usePreviewRun(props);
  const skipBlock = (): void => {
    const block = run.part?.block;
    while (run.part && run.part.block === block) skip();
  };
  return (
    <Aria.ModalOverlay className="dialog-overlay" isOpen onOpenChange={props.onClose}>
      <Aria.Modal className="dialog protocol-preview">
        <Aria.Dialog className="stack">
          <div className="row">
            <Aria.Heading slot="title">Preview</Aria.Heading>
            <span className="grow muted">{run.part?.block} · Nothing is recorded</span>
            <Button icon={SkipForward} isDisabled={run.isFinished} onPress={skipBlock}>
              Next block
            </Button>
            <Button icon={X} onPress={props.onClose}>
              Close
            </Button>
          </div>
          <div className="protocol-preview-stage">
            <Stage screen={screen} listener={listener} />
          </div>
        </Aria.Dialog>
      </Aria.Modal>
    </Aria.ModalOverlay>
  );
}
