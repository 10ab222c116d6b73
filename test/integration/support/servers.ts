// What a GraphQL server with our plugin must do to be run through the checks of `servers.test.ts`.

/**
 * - `hello` gives `hi ` and the name.
 * - `slow` gives 1 after 250 ms.
 * - `broken` gives null and one error, inside a 200.
 * - `signature` gives the signature that the plugin handed to the resolvers, or null if it has none.
 */
export const SCHEMA = 'type Query { hello(name: String): String, slow: Int, broken: Int, signature: String }';

export interface RunningServer {
  /** Where it takes a POST of JSON, such as `http://127.0.0.1:4000/graphql`. */
  readonly endpoint: string;
  /** Shuts it down as an operator would, and resolves when it has ended. */
  stop(): Promise<unknown>;
}

export interface Server {
  readonly name: string;
  /** Whether it takes an array of requests in one POST. */
  readonly hasBatches: boolean;
  /** Whether it still knows signatures while the service is down. */
  readonly signsInProcess: boolean;
  /** Serves `SCHEMA` on a free loopback port. `serviceUrl` has no path, and nothing may be listening there. */
  start(serviceUrl: string): Promise<RunningServer>;
}
