import { SkipForward, X } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import * as Aria from "react-aria-components";
import { languageChoices, languageOf } from "../../shared/protocols/languages/index.ts";
import { planProtocol } from "../../shared/protocols/plan.ts";
import { ProtocolRunner } from "../../shared/protocols/runner.ts";
import type { Protocol } from "../../shared/protocols/schema.ts";
import { contentOf, type Screen, type ScreenContent } from "../../shared/protocols/screen.ts";
import type { ScreenListener } from "../participant/screen-switcher.ts";
import { ScreenView } from "../participant/screen-view.tsx";
import { Button } from "../ui/button.tsx";
import { Select } from "../ui/fields.tsx";
import { languageOptions } from "./languages-editor.tsx";

type PreviewProps = { protocol: Protocol; addressOf(file: string): string; onClose(): void };

/** Runs the protocol in this window, with nothing recorded. */
function usePreview(props: PreviewProps): { runner: ProtocolRunner; screen?: Screen; listener: ScreenListener } {
  const latest = useRef(props);
  const [screen, setScreen] = useState<Screen>();
  const preview = useMemo(() => {
    const { protocol, addressOf, onClose } = latest.current;
    let lastId = 0;
    function show(content: ScreenContent): number {
      setScreen({ id: ++lastId, content, photodiode: false });
      return lastId;
    }
    const runner = new ProtocolRunner({
      plan: planProtocol(protocol, { seed: Date.now() }),
      nowSec: () => performance.now() / 1000,
      showStep: (step, part) => show(contentOf(step, part, addressOf)),
      // The runner pauses by itself while this window is hidden, and a preview has no operator to resume it.
      hideStep: (reason) => (reason ? runner.resume() : show({ kind: "message", text: "The end of the protocol." })),
    });
    const listener: ScreenListener = {
      onOnset: (id, timeMs) => runner.onset(id, { timeSec: timeMs / 1000, uncertaintySec: 0 }),
      onAnswer: (id, response, timeMs) => runner.answer(id, response, timeMs / 1000),
      onFailure: (id) =>
        setScreen({ id, content: { kind: "message", text: "This file cannot be played." }, photodiode: false }),
      async onStop() {
        onClose();
        return Number.POSITIVE_INFINITY;
      },
    };
    return { runner, listener };
  }, []);
  useEffect(() => {
    void preview.runner.resume();
    return () => void preview.runner.close();
  }, [preview]);
  return { ...preview, screen };
}

export function Preview(props: PreviewProps): ReactNode {
  const { runner, screen, listener } = usePreview(props);
  const [language, setLanguage] = useState(() => languageOf(props.protocol));
  const [options] = useState(() => languageOptions(languageChoices(props.protocol)));
  const skipBlock = (): void => {
    const block = runner.part?.block;
    while (runner.part && runner.part.block === block) void runner.skip();
  };
  return (
    <Aria.ModalOverlay className="dialog-overlay" isOpen onOpenChange={props.onClose}>
      <Aria.Modal className="dialog protocol-preview">
        <Aria.Dialog className="stack">
          <div className="row">
            <Aria.Heading slot="title">Preview</Aria.Heading>
            <span className="grow muted">{runner.part?.block} · Nothing is recorded</span>
            <Select
              label="Language"
              hideLabel
              options={options}
              value={language.code}
              onChange={(code) => setLanguage(languageOf(props.protocol, code))}
            />
            <Button icon={SkipForward} isDisabled={runner.isFinished} onPress={skipBlock}>
              Next block
            </Button>
            <Button icon={X} onPress={props.onClose}>
              Close
            </Button>
          </div>
          <div className="protocol-preview-screen">
            <ScreenView {...{ screen, language, listener }} />
          </div>
        </Aria.Dialog>
      </Aria.Modal>
    </Aria.ModalOverlay>
  );
}
