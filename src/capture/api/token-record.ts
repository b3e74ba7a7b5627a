import type { Bin } from "../../store/bins/bins.js";
import { timestamp } from "../timestamp.js";
import { showSettings } from "./token-fields.js";

/** What Webhook.site says of accounts. Clients read these, and every feature is open here. */
const ACCOUNT = { premium: true, premium_expires_at: null, user_id: null, team_id: null, category_id: null };

export function toTokenRecord(bin: Bin): Record<string, unknown> {
  return {
    uuid: bin.uuid,
    ...showSettings(bin.settings),
    ...ACCOUNT,
    redirect: false,
    password: bin.settings.passwordHash !== null,
    require_auth: !bin.anonymous,
    resource: bin.owner ?? null,
    requests: bin.requests,
    ip: bin.creator.ip,
    user_agent: bin.creator.userAgent,
    expires_at: bin.expiresAt === null ? null : timestamp(bin.expiresAt),
    created_at: timestamp(bin.createdAt),
    updated_at: timestamp(bin.updatedAt),
  };
}
