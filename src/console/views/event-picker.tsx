import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { ResourceRef } from "../../admin/schemas/common.js";
import type { EventItem } from "../../admin/schemas/events.js";
import type { Overview } from "../../admin/schemas/overview.js";
import { below } from "../data/api.js";
import { STATUS_MS, useQuery } from "../data/use-query.js";
import { keyOf, refine, usePlace } from "../place.js";
import { formatAge } from "../text/format.js";

/** Chooses a source, and one of its newest events. */
export function EventPicker({ current }: { current: EventItem | undefined }): VNode {
  const { query } = usePlace();
  const nodes = useQuery<Overview>("/overview").data?.nodes ?? [];
  const sources: ResourceRef[] = nodes.filter(({ emits }) => emits);
  const wanted = query.source ?? (current && keyOf(current.source));
  const source = sources.find((candidate) => keyOf(candidate) === wanted) ?? (query.event ? undefined : sources[0]);
  const listed = useQuery<EventItem[]>(source && below(source, ["events"]), STATUS_MS).data ?? [];
  const events = current && !listed.some(({ id }) => id === current.id) ? [current, ...listed] : listed;

  const newest = query.event ? undefined : listed[0]?.id;
  const sourceKey = source && keyOf(source);
  useEffect(() => {
    if (newest) refine({ event: newest, source: sourceKey });
  }, [newest, sourceKey]);

  return (
    <>
      <select
        aria-label="Source"
        value={sourceKey ?? ""}
        onChange={({ currentTarget }) => refine({ source: currentTarget.value, event: undefined })}
      >
        {!source && <option value="">No source</option>}
        {sources.map((candidate) => (
          <option key={keyOf(candidate)} value={keyOf(candidate)}>
            {candidate.namespace}/{candidate.name}
          </option>
        ))}
      </select>
      <select
        aria-label="Event"
        value={query.event ?? ""}
        onChange={({ currentTarget }) => refine({ event: currentTarget.value, source: sourceKey })}
      >
        {events.length === 0 && <option value="">No events yet</option>}
        {events.map(({ id, type, received_at }) => (
          <option key={id} value={id}>
            {type}, {formatAge(received_at)}
          </option>
        ))}
      </select>
    </>
  );
}
