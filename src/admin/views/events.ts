import { isoTime } from "../../core/iso-time.js";
import type { Verdict } from "../../routing/routes.js";
import type { EventSummary, Refusal } from "../../store/events.js";
import type { EventItem, RefusalItem, VerdictView } from "../schemas/events.js";
import { refOf } from "./common.js";

export function eventView({ id, type, externalId, receivedAt, size, source }: EventSummary): EventItem {
  return { id, type, external_id: externalId ?? null, received_at: isoTime(receivedAt), size, source: refOf(source) };
}

export function verdictView(verdict: Verdict): VerdictView {
  if (verdict.taken) return { taken: true, reason: null, message: null };
  return { taken: false, reason: verdict.reason, message: verdict.message };
}

export function refusalView(refusal: Refusal): RefusalItem {
  return {
    id: refusal.id,
    time: isoTime(refusal.time),
    status_code: refusal.statusCode,
    reason: refusal.reason,
    message: refusal.message,
    external_id: refusal.externalId ?? null,
    remote_address: refusal.remoteAddress ?? null,
  };
}
