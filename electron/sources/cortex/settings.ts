export const CORTEX_PORT = 6868;

export type CortexSettings = {
  readonly clientId: string;
  readonly clientSecret: string;
  readonly port: number;
  /** The service's certificate is trusted if this file's root signed it, or if it has this SHA-256 fingerprint. */
  readonly caPath?: string;
  readonly fingerprint?: string;
};

/** For the command line, where an option would show the secret to other users. */
export const cortexSettingsFromEnvironment = (): CortexSettings => ({
  clientId: process.env.CIRCUMPLEX_CORTEX_CLIENT_ID ?? "",
  clientSecret: process.env.CIRCUMPLEX_CORTEX_SECRET ?? "",
  port: Number(process.env.CIRCUMPLEX_CORTEX_PORT || CORTEX_PORT),
  caPath: process.env.CIRCUMPLEX_CORTEX_CA,
  fingerprint: process.env.CIRCUMPLEX_CORTEX_FINGERPRINT,
});
