import "./welcome.css";
import { type ReactNode, useEffect } from "react";
import { SAMPLE_PARTICIPANT_COUNT, SAMPLE_STUDY } from "../../shared/protocols/sample-study.ts";
import { call, useTopic } from "../connection/host.ts";
import { navigate } from "../connection/navigation.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { JobProgress, useJob } from "../ui/job-progress.tsx";

function SampleStudy(): ReactNode {
  const { result: hasSample, reload } = useQuery("library.hasSample");
  const revision = useTopic("library")?.revision;
  const job = useJob("sample");
  useEffect(() => void (revision && reload()), [revision, reload]);
  if (job) return <JobProgress job={job} />;
  return (
    <>
      <p className="muted">
        {hasSample
          ? "The sample study is ready. Its exciting pictures lower alpha power, an effect that the simulator planted."
          : `No data yet? The simulator can make a study of ${SAMPLE_PARTICIPANT_COUNT} participants who saw calm and exciting pictures.`}
      </p>
      <div className="source-actions">
        {hasSample ? (
          <Button onPress={() => navigate("library", { study: SAMPLE_STUDY })}>Open the sample study</Button>
        ) : (
          <Button onPress={() => call("library.makeSample")}>Make a sample study</Button>
        )}
      </div>
    </>
  );
}

/** The way through a study, shown above the sources while none is connected. */
export function Welcome(): ReactNode {
  return (
    <section className="welcome" aria-label="Start here">
      <h2>Start here</h2>
      <ol>
        <li aria-current="step">
          <h3>Get a signal</h3>
          <p className="muted">
            Your next step is below: connect the headset, or try the simulator if you have none. The EEG then appears on
            this screen.
          </p>
        </li>
        <li>
          <h3>Record a participant</h3>
          <p className="muted">A visit guides you through consent, the headset's fit and the experiment.</p>
          <div className="source-actions">
            <Button onPress={() => navigate("visit")}>Go to Visit</Button>
          </div>
        </li>
        <li>
          <h3>See the results</h3>
          <SampleStudy />
        </li>
      </ol>
    </section>
  );
}
