import "./operator.css";
import { type ReactNode, useEffect } from "react";
import { useTopic } from "../connection/host.ts";
import { navigate, useNavigation } from "../connection/navigation.ts";
import { useRunning } from "../live/use-streams.ts";
import { RecordingBar } from "../recording/recording-bar.tsx";
import { AskedDialog } from "../ui/dialog.tsx";
import { applyTheme } from "../ui/palette.ts";
import { Toasts } from "../ui/toasts.tsx";
import { AlarmBanners } from "./alarm-banners.tsx";
import { FaultBoundary } from "./fault-boundary.tsx";
import { SCREENS } from "./screens.ts";
import { SideBar } from "./side-bar.tsx";
import { StatusBar } from "./status-bar.tsx";
import { useWakeLock } from "./use-wake-lock.ts";

export function OperatorApp(): ReactNode {
  const { screen } = useNavigation();
  const theme = useTopic("app")?.theme;
  const asked = useTopic("navigation");
  useEffect(() => theme && applyTheme(theme), [theme]);
  useEffect(() => asked && navigate(asked.screen, asked.params), [asked]);
  useWakeLock(useRunning());
  const { View } = SCREENS[screen];
  return (
    <div className="operator">
      <SideBar />
      <main className="operator-main">
        <AlarmBanners />
        <FaultBoundary key={screen}>
          <View />
        </FaultBoundary>
        <RecordingBar />
      </main>
      <StatusBar />
      <AskedDialog />
      <Toasts />
    </div>
  );
}
