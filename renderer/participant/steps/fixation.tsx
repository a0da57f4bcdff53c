import type { ReactNode } from "react";

export const Fixation = (): ReactNode => <div className="participant-cross" role="img" aria-label="Fixation cross" />;
