import { createHash } from "node:crypto";

export interface Limited {
  retryAfterMs: number;
  scope: "user" | "shared" | "global";
}

/** Counts requests in fixed windows. */
export class RateLimits {
  readonly #windows = new Map<string, { used: number; resetAt: number }>();

  /** Each route has a bucket for each webhook, channel or guild, and announces it. */
  route(endpoint: string, major: string, now: number): { headers: Record<string, string>; limited?: Limited } {
    const { remaining, resetAt, over } = this.#count(`${endpoint} ${major}`, [5, 2000], now);
    const headers = {
      // The hash leaves the webhook out, so it is the same for all of them.
      "x-ratelimit-bucket": createHash("md5").update(endpoint).digest("hex"),
      "x-ratelimit-limit": "5",
      "x-ratelimit-remaining": String(remaining),
      "x-ratelimit-reset": (resetAt / 1000).toFixed(3),
      "x-ratelimit-reset-after": ((resetAt - now) / 1000).toFixed(3),
    };
    return { headers, limited: over ? { retryAfterMs: resetAt - now, scope: "user" } : undefined };
  }

  /** No header announces a channel's limit on new messages. */
  channel(channelId: string, now: number): Limited | undefined {
    const { resetAt, over } = this.#count(channelId, [30, 60_000], now);
    return over ? { retryAfterMs: resetAt - now, scope: "shared" } : undefined;
  }

  #count(key: string, [limit, lengthMs]: [number, number], now: number) {
    const open = this.#windows.get(key);
    const window = open && now < open.resetAt ? open : { used: 0, resetAt: now + lengthMs };
    this.#windows.set(key, window);
    window.used += 1;
    return { remaining: Math.max(0, limit - window.used), resetAt: window.resetAt, over: window.used > limit };
  }
}

/** Version 6 counts in milliseconds. */
export function tooManyRequests({ retryAfterMs, scope }: Limited, version: number) {
  const wait = version < 8 ? retryAfterMs : retryAfterMs / 1000;
  const global = scope === "global";
  return {
    status: 429,
    headers: {
      "retry-after": String(Math.ceil(wait)),
      "x-ratelimit-scope": scope,
      ...(global && { "x-ratelimit-global": "true" }),
    },
    body: { message: "You are being rate limited.", retry_after: wait, global },
  };
}
