/** An OpenAPI Security Scheme Object, such as `{ type: "apiKey", in: "cookie", name: "session" }`. */
type SecurityScheme = { description?: string } & (
  | { type: "http"; scheme: string; bearerFormat?: string }
  | { type: "apiKey"; in: "header" | "query" | "cookie"; name: string }
  | { type: "oauth2"; flows: object }
  | { type: "openIdConnect"; openIdConnectUrl: string }
  | { type: "mutualTLS" }
);

/** What only the author knows about one method of a resource. */
export interface OperationDocs {
  summary?: string;
  description?: string;
  tags?: readonly string[];
  deprecated?: boolean;
  /** Leaves it out of generated documents and clients. */
  hidden?: boolean;
  /** Statuses that a callback sends by itself, such as through `halt`, each with its meaning. */
  responses?: Readonly<Record<number, string>>;
  /** Response headers that a callback sets, such as `Link`, each with its meaning. */
  headers?: Readonly<Record<string, string>>;
  /** The statuses that a write succeeds with. Default: 200, 201, 202, 204 and 303, as any acceptor may send them. */
  success?: readonly number[];
  /** Says that `isAuthorized` admits everyone here: no 401, and no security. */
  public?: boolean;
  /** The kinds of credentials that `isAuthorized` takes, by name. Any one of them will do. Default: a bearer token. */
  security?: Readonly<Record<string, SecurityScheme>>;
}

type ByMethod = {
  [Method in "GET" | "QUERY" | "POST" | "PUT" | "PATCH" | "DELETE"]?: OperationDocs & {
    /** The operation's name, in OpenAPI and in generated clients. */
    operationId?: string;
  };
};

/**
 * What OpenAPI says of all of a resource's methods, and under a method's name, of that one. It changes no response. A
 * callback may have a `docs` property too. The resource's own values win over that, and their `responses` add up.
 */
export interface Docs extends OperationDocs, ByMethod {}
