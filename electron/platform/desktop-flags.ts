// Flags that both the command line and the desktop app must know.

/** Makes the running app finish its files and quit. Windows has no signal that could ask for this. */
export const QUIT_FLAG = "--quit";

/** Wayland lets no program place a window, so the app runs through XWayland wherever that exists. */
export const X11_FLAG = "--ozone-platform=x11";

export const isWaylandSession = (env: NodeJS.ProcessEnv): boolean =>
  process.platform === "linux" && (Boolean(env.WAYLAND_DISPLAY) || env.XDG_SESSION_TYPE === "wayland");

/** True if the app would start on Wayland although XWayland exists and the user chose neither. */
export const needsX11Flag = (env: NodeJS.ProcessEnv, args: readonly string[]): boolean =>
  isWaylandSession(env) && Boolean(env.DISPLAY) && !args.some((arg) => arg.startsWith("--ozone-platform="));
