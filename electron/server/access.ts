import { randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { Role } from "../../shared/contract/define.ts";

type Admitted = { readonly role: Role; readonly address: string; readonly query: URLSearchParams };

/**
 * Who may use the server. Each role has a token of its own, new at every launch, as the first part of the path.
 * Host is checked against DNS rebinding, and Origin against other sites' pages.
 */
export class Access {
  private readonly tokens: ReadonlyMap<Role, string>;

  constructor(
    roles: readonly Role[],
    private readonly hostNames: readonly string[],
  ) {
    this.tokens = new Map(roles.map((role) => [role, randomBytes(18).toString("hex")]));
  }

  rootPath(role: Role): string {
    return `/${this.tokens.get(role)}/`;
  }

  admit({ headers, url = "", socket }: IncomingMessage): Admitted | undefined {
    const hosts = this.hostNames.map((name) => `${name}:${socket.localPort}`);
    if (!hosts.includes(headers.host ?? "")) return undefined;
    if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`) return undefined;
    const [, offered = "", address, query] = url.match(/^\/(\w+)\/([^?]*)\??(.*)$/) ?? [];
    for (const [role, token] of this.tokens) {
      if (offered.length === token.length && timingSafeEqual(Buffer.from(offered), Buffer.from(token))) {
        return { role, address, query: new URLSearchParams(query) };
      }
    }
    return undefined;
  }
}
