import type { ReactNode } from "react";
import { SCREEN_NAMES, SCREEN_TITLES } from "../../shared/contract/screens.ts";
import { navigate, useNavigation } from "../connection/navigation.ts";
import { SCREENS } from "./screens.ts";

export function SideBar(): ReactNode {
  const current = useNavigation().screen;
  return (
    <nav className="side-bar" aria-label="Screens">
      <img src="icon.svg" alt="Circumplex" width={32} height={32} />
      {SCREEN_NAMES.map((screen) => {
        const Icon = SCREENS[screen].icon;
        return (
          <button
            key={screen}
            type="button"
            aria-current={screen === current ? "page" : undefined}
            onClick={() => navigate(screen)}
          >
            <Icon aria-hidden />
            {SCREEN_TITLES[screen]}
          </button>
        );
      })}
    </nav>
  );
}
