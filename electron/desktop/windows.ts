import { join } from "node:path";
import { BrowserWindow, type BrowserWindowConstructorOptions, nativeTheme, screen, type WebContents } from "electron";
import type { Role } from "../../shared/contract/define.ts";
import type { HostContext } from "../host/service.ts";
import { isWaylandSession, X11_FLAG } from "../platform/desktop-flags.ts";
import { packageRoot, resourcePath } from "../platform/paths.ts";
import { placementSchema } from "./placement.ts";
import { APP_ADDRESS } from "./security.ts";

const RELOAD_AFTER_CRASH_MS = 250;
const CANNOT_PLACE = {
  code: "cannot-place-window",
  problem: "This desktop (Wayland) does not let Circumplex choose a display for the participant's window.",
  remedy: "Drag that window to the participant's display and maximise it.",
};

/** The operator's window and the participant's. Either can crash and come back, since the host holds all state. */
export class Windows {
  operator: BrowserWindow | null = null;
  private participant: BrowserWindow | null = null;
  private participantDisplayId?: string;
  private readonly roles = new WeakMap<WebContents, Role>();

  roleOf(contents: WebContents): Role | undefined {
    return this.roles.get(contents);
  }

  openOperator(context: HostContext): BrowserWindow {
    const placement = context.settings.section("window", placementSchema);
    const { bounds, maximized } = placement.get();
    const window = this.open("operator", context, {
      width: 1440,
      height: 900,
      ...(bounds && isOnScreen(bounds) ? bounds : {}),
      minWidth: 1024,
      minHeight: 640,
      backgroundColor: nativeTheme.shouldUseDarkColors ? "#11151b" : "#f3f5f8",
    });
    if (maximized) window.maximize();
    window.on("close", () => {
      placement
        .update({ bounds: window.getNormalBounds(), maximized: window.isMaximized() })
        .catch((error) => context.log.fault("settings", error));
    });
    window.once("closed", () => {
      this.operator = null;
    });
    this.operator = window;
    return window;
  }

  focusOperator(): void {
    if (this.operator?.isMinimized()) this.operator.restore();
    this.operator?.focus();
  }

  openParticipant(context: HostContext, displayId?: string): void {
    if (this.participant && this.participantDisplayId === displayId) {
      this.participant.focus();
      return;
    }
    this.closeParticipant();
    let display = screen.getAllDisplays().find(({ id }) => String(id) === displayId);
    if (display && isWaylandSession(process.env) && !process.argv.includes(X11_FLAG)) {
      // In full screen the window might cover the operator's.
      display = undefined;
      context.alarms.raise(CANNOT_PLACE.code, CANNOT_PLACE, "warning");
    }
    const place = display ? { ...display.bounds, fullscreen: true, frame: false } : { width: 1024, height: 720 };
    const window = this.open("participant", context, { ...place, backgroundColor: "#000000" });
    window.removeMenu();
    // On macOS the menu belongs to the app, so Cmd+W would close this window.
    window.webContents.setIgnoreMenuShortcuts(true);
    window.once("closed", () => {
      if (this.participant === window) this.participant = null;
    });
    this.participant = window;
    this.participantDisplayId = displayId;
  }

  closeParticipant(): void {
    this.participant?.destroy();
    this.participant = null;
  }

  private open(role: Role, { log }: HostContext, options: BrowserWindowConstructorOptions): BrowserWindow {
    const window = new BrowserWindow({
      title: "Circumplex",
      icon: resourcePath("packaging", "icon.png"),
      ...options,
      webPreferences: {
        preload: join(packageRoot, "dist", "preload.cjs"),
        sandbox: true,
        contextIsolation: true,
        nodeIntegration: false,
        spellcheck: false,
        // Alarms must sound, and stimuli keep time, in a window that lacks the focus.
        backgroundThrottling: false,
        autoplayPolicy: "no-user-gesture-required",
      },
    });
    const load = (): void => {
      if (!window.isDestroyed()) window.loadURL(APP_ADDRESS).catch((error) => log.fault("window", error));
    };
    this.roles.set(window.webContents, role);
    window.webContents.on("render-process-gone", (_event, { reason }) => {
      log.event(`${role} window`, reason);
      setTimeout(load, RELOAD_AFTER_CRASH_MS);
    });
    load();
    return window;
  }
}

/** A remembered position may be on a display that has since been unplugged. */
function isOnScreen(bounds: Electron.Rectangle): boolean {
  const { x, y, width, height } = screen.getDisplayMatching(bounds).workArea;
  return bounds.x < x + width && bounds.x + bounds.width > x && bounds.y < y + height && bounds.y + bounds.height > y;
}
