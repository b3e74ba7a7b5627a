import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { ReplayRequest, ReplayStepReply } from "../../../admin/schemas/deliveries.js";
import type { Overview } from "../../../admin/schemas/overview.js";
import { ActionButton } from "../../components/action-button.js";
import { Icon } from "../../components/icon.js";
import { Note } from "../../components/page.js";
import { below, post } from "../../data/api.js";
import { useAction } from "../../data/use-action.js";
import { useQuery } from "../../data/use-query.js";
import { keyOf, pathOf } from "../../place.js";
import { counted, formatMoment } from "../../text/format.js";
import { TimeFilter, type TimeRange, useTimeRange } from "./time-filter.js";

interface Scope {
  /** Without one, the user chooses among those of the namespace. */
  subscription?: ResourceRef;
  namespace?: string;
}

async function replay(
  path: string,
  request: ReplayRequest,
  stop: AbortSignal,
  report: (text: string) => void,
): Promise<void> {
  let queued = 0;
  const total = (): string => `Queued ${counted(queued, "delivery", "deliveries")}`;
  let cursor: string | undefined;
  do {
    const step = await post<ReplayStepReply>(path, { body: { ...request, cursor } }).catch((error: Error) => {
      throw new Error(`${total()}, then: ${error.message}`);
    });
    queued += step.ids.length;
    cursor = step.next ?? undefined;
    report(cursor === undefined ? `${total()}.` : `${total()} so far…`);
  } while (cursor !== undefined && !stop.aborted);
}

function describeRange({ since, until }: TimeRange): string {
  const shown = (time: string): string => (Number.isNaN(Date.parse(time)) ? time : formatMoment(time));
  if (!since && !until) return "Choose a time to replay stored events, or to narrow the failed ones.";
  return `From ${since ? shown(since) : "the beginning"} to ${until ? shown(until) : "now"}.`;
}

export function BulkReplay(scope: Scope): VNode {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" class="button" aria-haspopup="dialog" onClick={() => setOpen(true)}>
        <Icon name="replay" />
        Replay many…
      </button>
      {open && <ReplayDialog {...scope} onClose={() => setOpen(false)} />}
    </>
  );
}

function ReplayDialog({ subscription, namespace, onClose }: Scope & { onClose(): void }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [stop] = useState(() => new AbortController());
  useEffect(() => {
    dialog.current?.showModal();
    return () => stop.abort();
  }, [stop]);

  const range = useTimeRange();
  const action = useAction();
  const [wanted, setOf] = useState<ReplayRequest["of"]>("failed");
  // Without a start, it would be every event that is stored.
  const of = range.since ? wanted : "failed";
  const [chosen, setChosen] = useState<string>();
  const nodes = useQuery<Overview>(subscription ? undefined : pathOf(["overview"], { namespace })).data?.nodes ?? [];
  const candidates = nodes
    .filter(({ deliveries }) => deliveries)
    .sort((a, b) => (b.deliveries?.failed ?? 0) - (a.deliveries?.failed ?? 0));
  const target = subscription ?? candidates.find((node) => keyOf(node) === chosen) ?? candidates[0];

  const choice = (value: ReplayRequest["of"], title: string, text: string): VNode => (
    <label class="choice">
      <input
        type="radio"
        name="of"
        checked={of === value}
        disabled={value === "events" && !range.since}
        onChange={() => setOf(value)}
      />
      <span>
        {title} <small>{text}</small>
      </span>
    </label>
  );
  return (
    <dialog ref={dialog} class="card" aria-labelledby="replay-title" onClose={onClose}>
      <h2 id="replay-title">Replay {subscription ? `into ${subscription.name}` : "many"}</h2>
      {!subscription && (
        <label class="stacked">
          Subscription
          <select value={target && keyOf(target)} onChange={({ currentTarget }) => setChosen(currentTarget.value)}>
            {candidates.map((node) => (
              <option key={keyOf(node)} value={keyOf(node)}>
                {node.namespace}/{node.name}
              </option>
            ))}
          </select>
        </label>
      )}
      <div class="several-controls">
        <TimeFilter />
      </div>
      {choice("failed", "Failed deliveries", "Those that no replay has made up for, of every event type.")}
      {choice(
        "events",
        "Stored events",
        "Every event that the Subscription takes now, even if it was delivered before.",
      )}
      <p class="muted">{describeRange(range)}</p>
      <Note note={action.note} />
      <div class="actions">
        <button type="button" class="button" onClick={() => dialog.current?.close()}>
          {action.busy ? "Stop" : "Close"}
        </button>
        {target && (
          <ActionButton
            action={action}
            icon="replay"
            primary
            work={(report) => replay(below(target, ["replays"]), { of, ...range }, stop.signal, report)}
          >
            Replay
          </ActionButton>
        )}
      </div>
    </dialog>
  );
}
