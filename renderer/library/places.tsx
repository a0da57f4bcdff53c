import { FlaskConical, Inbox, Library, type LucideIcon, User } from "lucide-react";
import type { ReactNode } from "react";
import { ListBox, ListBoxItem } from "react-aria-components";
import type { LibraryListing } from "../../shared/contract/areas/library.ts";
import type { RecordingEntry } from "../../shared/formats/library.ts";

/** A part of the library: all of it, the unfiled recordings, a study or a participant. */
export type Place = {
  readonly id: string;
  readonly label: string;
  readonly icon: LucideIcon;
  readonly study?: string;
  readonly code?: string;
};

export const WHOLE_LIBRARY: Place = { id: "/all", label: "All recordings", icon: Library };
const UNFILED: Place = { id: "/unfiled", label: "Unfiled", icon: Inbox };

export const placeId = (study: string, code?: string): string => (code ? `${study}/${code}` : study);

export const placesOf = ({ studies }: LibraryListing): Place[] => [
  WHOLE_LIBRARY,
  UNFILED,
  ...studies.flatMap(({ name: study, participants }) => [
    { id: placeId(study), label: study, icon: FlaskConical, study },
    ...participants.map(({ code }) => ({ id: placeId(study, code), label: code, icon: User, study, code })),
  ]),
];

export const isInPlace = (recording: RecordingEntry, place: Place): boolean =>
  place === WHOLE_LIBRARY || (recording.study === place.study && (!place.code || recording.code === place.code));

type Props = {
  readonly places: readonly Place[];
  readonly recordings: readonly RecordingEntry[];
  readonly value: Place;
  onChange(id: string): void;
};

export function PlaceList({ places, recordings, value, onChange }: Props): ReactNode {
  return (
    <ListBox
      className="library-places"
      aria-label="Studies and participants"
      selectionMode="single"
      selectionBehavior="replace"
      disallowEmptySelection
      selectedKeys={[value.id]}
      onSelectionChange={(keys) => onChange(String([...keys][0]))}
    >
      {places.map((place) => (
        <ListBoxItem
          key={place.id}
          id={place.id}
          textValue={place.label}
          className={`library-place ${place.code ? "library-place-inner" : ""}`}
        >
          <place.icon aria-hidden />
          <span className="grow">{place.label}</span>
          <span className="muted number">{recordings.filter((recording) => isInPlace(recording, place)).length}</span>
        </ListBoxItem>
      ))}
    </ListBox>
  );
}
