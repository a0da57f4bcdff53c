import { Eye } from "lucide-react";
import type { ReactNode } from "react";
import { LiveScreen } from "../live/live-screen.tsx";
import { RecordingBar } from "../recording/recording-bar.tsx";
import { Badge } from "../ui/layout.tsx";
import { AlarmBanners } from "./alarm-banners.tsx";
import { StatusBar } from "./status-bar.tsx";

/** The remote monitor: the Live screen, the alarms and the recording's state, without any of its commands. */
export function ViewerApp(): ReactNode {
  return (
    <div className="operator">
      <main className="operator-main">
        <AlarmBanners />
        <LiveScreen />
        <RecordingBar />
      </main>
      <StatusBar>
        <Badge icon={Eye}>Read-only monitor</Badge>
      </StatusBar>
    </div>
  );
}
