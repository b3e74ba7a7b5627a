import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { EventDetail } from "../../admin/schemas/events.js";
import type { Trial, TrialRequest } from "../../admin/schemas/trials.js";
import { Badge } from "../components/badges.js";
import { BodyView, Code } from "../components/code.js";
import { CopyButton } from "../components/copy-button.js";
import { Empty } from "../components/empty.js";
import { Loaded } from "../components/loaded.js";
import { Notice } from "../components/notice.js";
import { Card, Page } from "../components/page.js";
import { post } from "../data/api.js";
import { type Query, useQuery } from "../data/use-query.js";
import { pathOf, refine, usePlace } from "../place.js";
import { EventParts } from "./event-page.js";
import { EventPicker } from "./event-picker.js";

const TYPING_PAUSE_MS = 250;

/** The last answer stays while the next is on its way, so that the result does not flicker as one types. */
function useTrial(event: string, { filter, template }: TrialRequest): Query<Trial> {
  const [state, setState] = useState<Query<Trial>>({});
  useEffect(() => {
    const stop = new AbortController();
    const timer = setTimeout(async () => {
      refine({ filter, template });
      const body = { filter, template };
      const answer = await post<Trial>(pathOf(["events", event, "trials"]), { body, signal: stop.signal }).then(
        (data) => ({ data }),
        (error: Error) => ({ error }),
      );
      if (!stop.signal.aborted) setState(answer);
    }, TYPING_PAUSE_MS);
    return () => {
      clearTimeout(timer);
      stop.abort();
    };
  }, [event, filter, template]);
  return state;
}

export function Playground(): VNode {
  const { event: id } = usePlace().query;
  const query = useQuery<EventDetail>(id && pathOf(["events", id]));
  return (
    <Page title="Playground" actions={<EventPicker current={query.data} />}>
      {id ? (
        <Loaded query={query}>{(event) => <Bench event={event} />}</Loaded>
      ) : (
        <Card>
          <Empty title="Try a filter and a template on a stored event">
            Choose a source that has received something. Nothing is sent or changed: you get YAML to commit.
          </Empty>
        </Card>
      )}
    </Page>
  );
}

function Bench({ event }: { event: EventDetail }): VNode {
  const { query } = usePlace();
  const [filter, setFilter] = useState(query.filter ?? "");
  const [template, setTemplate] = useState(query.template ?? "");
  const trial = useTrial(event.id, { filter, template });
  const { matches, filter_error: filterError, template_error: templateError, yaml } = trial.data ?? {};
  const verdict = <Badge tone={matches ? "ok" : "idle"}>{matches ? "Matches" : "Does not match"}</Badge>;
  return (
    <div class="columns">
      <div class="stack">
        <Card title="Filter" aside={<span role="status">{trial.data && verdict}</span>}>
          <div class="part">
            <textarea
              aria-label="Filter"
              rows={2}
              maxLength={4096}
              spellcheck={false}
              placeholder={`event.type == ${JSON.stringify(event.type)}`}
              value={filter}
              onInput={({ currentTarget }) => setFilter(currentTarget.value)}
            />
            <p class="hint">
              CEL over <code>body</code>, <code>headers</code>, <code>query</code> and <code>event</code>.
            </p>
            {filterError && <Notice title="The filter fails">{filterError}</Notice>}
          </div>
        </Card>
        <Card title="Template">
          <div class="part">
            <textarea
              aria-label="Template"
              rows={6}
              maxLength={65_536}
              spellcheck={false}
              placeholder="text: $(event.type) from $(event.source)"
              value={template}
              onInput={({ currentTarget }) => setTemplate(currentTarget.value)}
            />
            <p class="hint">
              YAML in which <code>$(…)</code> is CEL. Without one, the event goes out as it came.
            </p>
            {templateError && <Notice title="The template fails">{templateError}</Notice>}
          </div>
          <Loaded query={trial}>
            {({ payload }) => template.trim() !== "" && payload && <BodyView title="Would send" body={payload} />}
          </Loaded>
        </Card>
        {yaml && (
          <Card title="For your Subscription" aside={<CopyButton label="Copy YAML" text={() => yaml} />}>
            <div class="part">
              <Code text={yaml} raw />
            </div>
          </Card>
        )}
      </div>
      <Card title="The event" aside={<code class="muted">{event.id}</code>}>
        <EventParts event={event} />
      </Card>
    </div>
  );
}
