import { app, protocol, session } from "electron";
import type { Gateway } from "../host/shell.ts";
import { respondWithAsset } from "../server/assets.ts";

const SCHEME = "app";
export const APP_ADDRESS = `${SCHEME}://circumplex/`;

const PERMITTED = new Set(["clipboard-sanitized-write", "fullscreen"]);

/** Must run before the app is ready. */
export function restrictWindows(): void {
  protocol.registerSchemesAsPrivileged([
    {
      scheme: SCHEME,
      privileges: { standard: true, secure: true, stream: true, supportFetchAPI: true, codeCache: true },
    },
  ]);
  app.on("web-contents-created", (_event, contents) => {
    contents.on("will-navigate", (event) => event.url === APP_ADDRESS || event.preventDefault());
    contents.on("will-attach-webview", (event) => event.preventDefault());
    contents.setWindowOpenHandler(() => ({ action: "deny" }));
  });
}

/** Serves the app's own files to its windows, which can reach nothing else. */
export function serveWindows(gateway: Gateway): void {
  protocol.handle(SCHEME, (request) =>
    respondWithAsset(gateway, new URL(request.url).pathname.slice(1), request.headers.get("range")),
  );
  const { defaultSession } = session;
  defaultSession.setPermissionRequestHandler((_contents, permission, reply) => reply(PERMITTED.has(permission)));
  defaultSession.setPermissionCheckHandler((_contents, permission) => PERMITTED.has(permission));
  // The spell checker would download dictionaries.
  defaultSession.setSpellCheckerLanguages([]);
  defaultSession.setSpellCheckerEnabled(false);
}
