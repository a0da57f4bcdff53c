import { X509Certificate } from "node:crypto";
import { basename } from "node:path";
import * as z from "zod";
import {
  type CortexChoice,
  cortexChoiceSchema,
  type IntegrationsState,
} from "../../shared/contract/areas/integrations.ts";
import { UserError } from "../../shared/core/errors.ts";
import { openFileSource } from "../platform/files.ts";
import { CORTEX_PORT, type CortexSettings } from "../sources/cortex/settings.ts";
import type { SettingsSection } from "../storage/settings.ts";
import type { HostContext } from "./service.ts";

const SECRET_NAME = "cortex";
const CERTIFICATE_BYTE_LIMIT = 1 << 20;

const { clientId, port, fingerprint } = cortexChoiceSchema.shape;
const settingsSchema = z.object({
  clientId: clientId.default(""),
  port: port.default(CORTEX_PORT),
  fingerprint: fingerprint.default(""),
  caPath: z.string().optional(),
});
type Stored = CortexChoice & { caPath?: string };

async function requireCertificate(path: string): Promise<void> {
  const file = await openFileSource(path);
  try {
    new X509Certificate(new TextDecoder().decode(await file.read(0, CERTIFICATE_BYTE_LIMIT)));
  } catch (cause) {
    throw new UserError("not-a-certificate", {
      problem: `"${file.name}" is not a certificate in PEM form.`,
      remedy: "Choose rootCA.pem from Emotiv's Cortex examples.",
      cause,
    });
  } finally {
    await file.close();
  }
}

/** The settings of the Cortex source. The secret is in the shell's secret store, not in the settings file. */
export class CortexIntegration {
  private readonly stored: SettingsSection<Stored>;

  constructor(private readonly context: HostContext) {
    this.stored = context.settings.section("cortex", settingsSchema);
  }

  get settings(): CortexSettings {
    return { ...this.stored.get(), clientSecret: this.context.shell.secrets.get(SECRET_NAME) ?? "" };
  }

  get state(): IntegrationsState["cortex"] {
    const { caPath, ...choice } = this.stored.get();
    const { secrets } = this.context.shell;
    // Without a client ID the keychain is left alone, as reading it can make the system ask for a password.
    const hasSecret = choice.clientId !== "" && Boolean(secrets.get(SECRET_NAME));
    return { ...choice, hasSecret, secretIsKept: secrets.persistent, caName: caPath && basename(caPath) };
  }

  async update(changes: Partial<Stored>, secret: string | undefined): Promise<void> {
    if (changes.caPath) await requireCertificate(changes.caPath);
    if (secret !== undefined) await this.context.shell.secrets.set(SECRET_NAME, secret || undefined);
    await this.stored.update(changes);
  }
}
