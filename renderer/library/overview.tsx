// A study's participants by its sessions.
import { Ban, CalendarClock, Users } from "lucide-react";
import type { ReactNode } from "react";
import { Button as PlainButton } from "react-aria-components";
import {
  type ParticipantOverview,
  type StudyOverview,
  trialCountText,
  type VisitOverview,
  visitRemarks,
} from "../../shared/protocols/study-overview.ts";
import { Badge } from "../ui/layout.tsx";
import { EmptyState, Warnings } from "../ui/states.tsx";
import { UsableBadge } from "./quality.tsx";

/** A participant, or one of their visits. */
export type OverviewCell = { readonly code: string; readonly visit?: number };

type Choosing = { readonly chosen?: OverviewCell; onChoose(cell: OverviewCell): void };

function CellButton({
  cell,
  chosen,
  onChoose,
  children,
}: Choosing & { cell: OverviewCell; children: ReactNode }): ReactNode {
  const isChosen = chosen?.code === cell.code && chosen.visit === cell.visit;
  return (
    <PlainButton className="overview-cell" aria-pressed={isChosen} onPress={() => onChoose(cell)}>
      {children}
    </PlainButton>
  );
}

function VisitSummary({ visit }: { visit: VisitOverview }): ReactNode {
  const remarks = visitRemarks(visit);
  if (visit.excluded !== undefined) return <Badge icon={Ban}>Excluded</Badge>;
  return (
    <>
      <span className="row">
        {visit.usableSignalShare !== undefined && <UsableBadge share={visit.usableSignalShare} />}
        {trialCountText(visit)}
      </span>
      {remarks.length > 0 && (
        <span className={visit.failedCheckCount > 0 || !visit.isFinished ? "overview-warning" : "field-description"}>
          {remarks.join(", ")}
        </span>
      )}
    </>
  );
}

function SessionCell({
  participant: { code, visits, dueSession },
  session,
  ...choosing
}: Choosing & { participant: ParticipantOverview; session: string }): ReactNode {
  const own = visits.filter((visit) => visit.session === session);
  return (
    <td>
      {own.map((visit) => (
        <CellButton key={visit.number} cell={{ code, visit: visit.number }} {...choosing}>
          <VisitSummary visit={visit} />
        </CellButton>
      ))}
      {own.length === 0 && (
        <span className="overview-cell muted">
          {session === dueSession ? <Badge icon={CalendarClock}>Due</Badge> : "–"}
        </span>
      )}
    </td>
  );
}

export function OverviewTable({ overview, ...choosing }: Choosing & { overview: StudyOverview }): ReactNode {
  const { sessions, participants, groupSizes, warnings } = overview;
  if (participants.length === 0) {
    return (
      <EmptyState icon={Users} title="Nobody is enrolled yet">
        Enrol a participant, begin a visit, or merge another laptop's library.
      </EmptyState>
    );
  }
  const doneCount = (name: string): number =>
    participants.filter(({ visits }) =>
      visits.some(({ session, isFinished, excluded }) => session === name && isFinished && !excluded),
    ).length;
  return (
    <>
      <Warnings warnings={warnings} />
      <table className="table overview" aria-label="Participants by sessions">
        <thead>
          <tr>
            <th>Participant</th>
            {groupSizes.length > 0 && <th>Group</th>}
            {sessions.map((name) => (
              <th key={name}>
                {/^\d+$/.test(name) ? `Session ${name}` : name} · {doneCount(name)} of {participants.length} done
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {participants.map((participant) => (
            <tr key={participant.code}>
              <th scope="row">
                <CellButton cell={{ code: participant.code }} {...choosing}>
                  {participant.code}
                  {participant.excluded !== undefined && <span className="overview-warning">excluded</span>}
                  {!participant.mayBeAnalysed && <span className="overview-warning">no consent to analysis</span>}
                </CellButton>
              </th>
              {groupSizes.length > 0 && (
                <td>
                  <span className="overview-cell">{participant.group ?? "–"}</span>
                </td>
              )}
              {sessions.map((session) => (
                <SessionCell key={session} {...{ participant, session }} {...choosing} />
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <p className="field-description">
        Each visit shows the share of its signal that is usable, and its usable trials. Choose a participant or a visit
        to exclude something.
      </p>
    </>
  );
}
