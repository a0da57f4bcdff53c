import { type ReactNode, useEffect } from "react";
import { call, useConnection, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Notice, ProblemNotice } from "../ui/states.tsx";

const BEEP_EVERY_MS = 3000;

function useBeep(sounding: boolean): void {
  useEffect(() => {
    if (!sounding) return undefined;
    const audio = new AudioContext();
    const beep = (): void => {
      const tone = new OscillatorNode(audio, { frequency: 880 });
      tone.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
      tone.start();
      tone.stop(audio.currentTime + 0.25);
    };
    beep();
    const timer = setInterval(beep, BEEP_EVERY_MS);
    return () => {
      clearInterval(timer);
      void audio.close();
    };
  }, [sounding]);
}

function ConnectionBanner(): ReactNode {
  if (useConnection().connected) return null;
  return (
    <div className="banners">
      <Notice tone="danger" title="This page has lost its connection to Circumplex, and what it shows is out of date.">
        It keeps trying. If Circumplex was restarted, open the new address.
      </Notice>
    </div>
  );
}

export function AlarmBanners(): ReactNode {
  const alarms = useTopic("alarms") ?? [];
  const isOperator = useConnection().welcome?.role === "operator";
  useBeep(alarms.some(({ level }) => level === "alarm"));
  return (
    <>
      <ConnectionBanner />
      <div className="banners">
        {alarms.map((alarm) => (
          <ProblemNotice
            key={alarm.key}
            problem={alarm}
            tone={alarm.level === "alarm" ? "danger" : "warning"}
            actions={
              isOperator && <Button onPress={() => call("app.dismissAlarm", { key: alarm.key })}>Dismiss</Button>
            }
          />
        ))}
      </div>
    </>
  );
}
