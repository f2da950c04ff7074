// Where the API server is and who we are, as plain data that can be posted to a thread.

export interface ExecPlugin {
  apiVersion?: string;
  command: string;
  args?: string[] | null;
  env?: { name: string; value: string }[] | null;
  installHint?: string;
  provideClusterInfo?: boolean;
  interactiveMode?: string;
  /** The cluster's extension `client.authentication.k8s.io/exec`. */
  clusterConfig?: unknown;
}

export interface AuthProvider {
  name: string;
  config?: Record<string, string>;
  /** The kubeconfig file and the user in it, where refreshed tokens are written back. */
  origin: { path: string; user: string };
}

export interface User {
  token?: string;
  tokenFile?: string;
  username?: string;
  password?: string;
  cert?: string;
  key?: string;
  certFile?: string;
  keyFile?: string;
  exec?: ExecPlugin;
  authProvider?: AuthProvider;
  as?: string;
  asUid?: string;
  asGroups?: string[];
  asExtra?: Record<string, string[]>;
}

export interface Connection {
  server: string;
  ca?: string;
  insecure?: boolean;
  serverName?: string;
  proxyUrl?: string;
  user: User;
  namespace: string;
  inCluster: boolean;
  /** Added to the account that measurements impersonate, so that a FlowSchema can tell their calls from the load. */
  observerGroup?: string;
  /** Names the login that all copies of this connection share, in whichever thread they are. */
  loginId?: string;
  /** The kubeconfig files that it was read from, and the context if that is not their current one. */
  source?: { files: string[]; otherContext?: string };
}
