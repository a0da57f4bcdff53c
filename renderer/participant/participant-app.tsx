import type { ReactNode } from "react";

export function ParticipantApp(): ReactNode {
  return null;
}
