// Where a request came from. A Request does not say, so each host has its own way.

interface Remote {
  remoteAddress: string | undefined;
  remotePort: number | undefined;
}

/** The second argument of `fetch`, as the hosts that know an address pass it. */
interface HostInfo {
  /** Bun's server. */
  requestIP?(request: Request): { address: string; port: number } | null;
  /** Deno. */
  remoteAddr?: { hostname?: string; port?: number };
  /** Hono on Node. */
  incoming?: { socket?: Remote };
}

function fromCloudflare(request: Request): Remote | undefined {
  const { cf } = request as { cf?: { clientIp?: string } };
  // Anywhere else, the header is whatever the client wrote.
  if (!cf) return undefined;
  const [, address, port] = /^\[?(.*?)\]?:(\d+)$/.exec(cf.clientIp ?? "") ?? [];
  return {
    remoteAddress: address ?? request.headers.get("cf-connecting-ip") ?? undefined,
    remotePort: port ? Number(port) : undefined,
  };
}

export function fromBun(request: Request, env: unknown): Remote | undefined {
  const server = env as HostInfo | null | undefined;
  const known = typeof server?.requestIP === "function" ? server.requestIP(request) : null;
  return known ? { remoteAddress: known.address, remotePort: known.port } : undefined;
}

export function remoteOf(request: Request, env: unknown): Remote {
  const { remoteAddr, incoming } = (env ?? {}) as HostInfo;
  return (
    fromCloudflare(request) ??
    fromBun(request, env) ?? {
      remoteAddress: remoteAddr?.hostname ?? incoming?.socket?.remoteAddress,
      remotePort: remoteAddr?.port ?? incoming?.socket?.remotePort,
    }
  );
}
