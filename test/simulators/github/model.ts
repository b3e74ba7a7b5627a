export interface HookConfig {
  url: string;
  content_type: string;
  insecure_ssl: string;
  secret?: string;
  username?: string;
  password?: string;
}

export interface Delivery {
  /** Nineteen digits. */
  id: string;
  guid: string;
  event: string;
  action: string | null;
  time: number;
  /** When the log starts to show it. */
  listedAt: number;
  redelivery: boolean;
  status: string;
  statusCode: number;
  url: string;
  json: string;
  headers: Record<string, string>;
  answer: string;
}

export interface Hook {
  id: number;
  /** `acme` or `acme/widgets`, in lower case. */
  place: string;
  events: string[];
  active: boolean;
  /** With the real secret. */
  config: HookConfig;
  /** Oldest first. */
  deliveries: Delivery[];
  /** An OAuth app's organization hooks and everyone else's are hidden from each other. */
  byOauthApp: boolean;
}

export interface Grant {
  /** Places, owners or `*`, and what the token may do there. Any other place answers 404. */
  access: Record<string, "read" | "write">;
  /** Whose rate limits it spends. */
  account: string;
  oauthApp?: boolean;
  expiresAt?: number;
}

export interface Reply {
  status: number;
  /** A string is sent as it is. */
  body?: unknown;
  headers?: Record<string, string>;
}

/** Thrown to answer at once. */
export class Refusal extends Error {
  readonly reply: Reply;

  constructor(status: number, message: string, more: { errors?: unknown[]; headers?: Record<string, string> } = {}) {
    super(message);
    this.reply = { status, body: { message, errors: more.errors, status: String(status) }, headers: more.headers };
  }
}

export const notFound = () => new Refusal(404, "Not Found");

export const invalid = (...messages: string[]) =>
  new Refusal(422, "Validation Failed", {
    errors: messages.map((message) => ({ resource: "Hook", code: "custom", message })),
  });

export const isRepo = (place: string) => place.includes("/");

export const isLoopback = (url: string) => URL.canParse(url) && new URL(url).hostname === "127.0.0.1";

const MASK = "********";

export function showConfig({ secret, password, ...config }: HookConfig) {
  return { ...config, ...(secret && { secret: MASK }), ...(password && { password: MASK }) };
}

export function showHook(hook: Hook) {
  return {
    type: isRepo(hook.place) ? "Repository" : "Organization",
    id: hook.id,
    name: "web",
    active: hook.active,
    // GitHub promises no order.
    events: hook.events.toSorted().reverse(),
    config: showConfig(hook.config),
    created_at: "2026-01-01T00:00:00Z",
    updated_at: "2026-01-01T00:00:00Z",
  };
}
