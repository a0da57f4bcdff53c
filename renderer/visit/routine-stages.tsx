import { ArrowRight, Play, RotateCcw } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { VisitState } from "../../shared/contract/areas/experiment.ts";
import type { CheckResult } from "../../shared/protocols/checks.ts";
import type { VisitStage } from "../../shared/protocols/visit.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { NumberField } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import { Notice } from "../ui/states.tsx";
import { ActivityControls, BesideSignal } from "./activity.tsx";
import { WindowNotice } from "./window-dialog.tsx";

type RoutineProps = {
  visit: VisitState;
  title: string;
  isDone: boolean;
  next: VisitStage;
  run(): Promise<void>;
  children: ReactNode;
};

function Routine({ visit, title, isDone, next, run, children }: RoutineProps): ReactNode {
  return (
    <BesideSignal>
      <WindowNotice />
      <Panel title={title}>
        {visit.activity ? (
          <ActivityControls visit={visit} activity={visit.activity} />
        ) : (
          <>
            {children}
            <div className="row">
              <Button tone={isDone ? "plain" : "primary"} icon={isDone ? RotateCcw : Play} onPress={run}>
                {isDone ? "Do it again" : "Start"}
              </Button>
              <Button tone={isDone ? "primary" : "plain"} icon={ArrowRight} onPress={() => call("visit.goTo", next)}>
                {isDone ? "Next" : "Leave it out"}
              </Button>
            </div>
          </>
        )}
      </Panel>
    </BesideSignal>
  );
}

const TONES = { passed: "good", failed: "warning", absent: "neutral" } as const;
const VERDICTS = { passed: "passed", failed: "not passed", absent: "not possible" } as const;

const Finding = ({ name, result }: { name: string; result: CheckResult }): ReactNode => (
  <Notice tone={TONES[result.verdict]} title={`${name}: ${VERDICTS[result.verdict]}.`}>
    {result.finding}
  </Notice>
);

export function CheckStage({ visit }: { visit: VisitState }): ReactNode {
  const { checks } = visit;
  return (
    <Routine
      visit={visit}
      title="Signal check"
      isDone={checks !== null}
      next="baseline"
      run={() => call("visit.runCheck")}
    >
      <p className="muted">
        Good contact does not prove that the signal is EEG. In this 30 s check, the participant blinks and then closes
        their eyes. Blinks must show at the front of the head, and closed eyes should raise alpha at the back.
      </p>
      {checks && <Finding name="Blinks" result={checks.blinks} />}
      {checks && <Finding name="Alpha" result={checks.alpha} />}
    </Routine>
  );
}

const USUAL_BASELINE_SEC = 60;
const ENOUGH_CLEAN_SHARE = 0.7;

function CleanSeconds({
  name,
  cleanSec,
  durationSec,
}: {
  name: string;
  cleanSec: number;
  durationSec: number;
}): ReactNode {
  const isEnough = cleanSec >= ENOUGH_CLEAN_SHARE * durationSec;
  return (
    <Notice tone={isEnough ? "good" : "warning"} title={`${name}:`}>
      {Math.round(Math.min(cleanSec, durationSec))} of {durationSec} s are clean.
      {isEnough ? "" : " Consider doing it again."}
    </Notice>
  );
}

export function BaselineStage({ visit }: { visit: VisitState }): ReactNode {
  const { baseline } = visit;
  const [durationSec, setDurationSec] = useState(baseline?.durationSec ?? USUAL_BASELINE_SEC);
  return (
    <Routine
      visit={visit}
      title="Resting baseline"
      isDone={baseline !== null}
      next="protocol"
      run={() => call("visit.runBaseline", { durationSec })}
    >
      <p className="muted">The participant rests with eyes open, then with eyes closed until a tone sounds.</p>
      <NumberField
        label="Seconds of each"
        minValue={1}
        maxValue={600}
        step={1}
        value={durationSec}
        onChange={(typed) => setDurationSec(typed || USUAL_BASELINE_SEC)}
      />
      {baseline && (
        <CleanSeconds name="Eyes open" cleanSec={baseline.openCleanSec} durationSec={baseline.durationSec} />
      )}
      {baseline && (
        <CleanSeconds name="Eyes closed" cleanSec={baseline.closedCleanSec} durationSec={baseline.durationSec} />
      )}
    </Routine>
  );
}
