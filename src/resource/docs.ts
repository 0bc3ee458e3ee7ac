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
}

type ByMethod = {
  [Method in "GET" | "POST" | "PUT" | "PATCH" | "DELETE"]?: OperationDocs & {
    /** The operation's name, in OpenAPI and in generated clients. */
    operationId?: string;
  };
};

/** Documentation for all of a resource's methods, and under a method's name for that one. It changes no response. */
export interface Docs extends OperationDocs, ByMethod {}
