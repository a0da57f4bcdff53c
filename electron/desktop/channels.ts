/** The only two messages between a window's preload and the main process. All else travels through the port. */
export const CONNECT_CHANNEL = "circumplex:connect";
export const GRANT_CHANNEL = "circumplex:grant";
