import type { VNode } from "preact";
import { Empty } from "./components/empty.js";
import { Page } from "./components/page.js";
import { type Section, Shell } from "./components/shell.js";
import { useSignedIn } from "./data/session.js";
import { usePlace } from "./place.js";
import { BinList } from "./views/bins/bin-list.js";
import { Inspector, TokenInspector } from "./views/bins/inspector.js";
import { DeliveriesPage } from "./views/deliveries/deliveries-page.js";
import { DeliveryPage } from "./views/deliveries/delivery-page.js";
import { EventPage } from "./views/event-page.js";
import { OverviewPage } from "./views/overview/overview-page.js";
import { Playground } from "./views/playground.js";
import { LogEntryPage } from "./views/resources/log-entry-page.js";
import { SubscriptionPage } from "./views/resources/subscription-page.js";
import { WebhookPage } from "./views/resources/webhook-page.js";
import { SignIn } from "./views/sign-in.js";

type View = [pattern: string, section: Section, show: (...parts: string[]) => VNode];

const bin = (namespace: string, name: string, id?: string): VNode => (
  <Inspector token={{ kind: "CaptureToken", namespace, name }} selected={id} />
);
const token = (name: string, id?: string): VNode => <TokenInspector name={name} selected={id} />;

/** A `*` stands for one segment of the path. */
const VIEWS: View[] = [
  ["", "Overview", () => <OverviewPage />],
  ["deliveries", "Deliveries", () => <DeliveriesPage />],
  ["deliveries/*", "Deliveries", (id) => <DeliveryPage key={id} id={id} />],
  ["events/*", "Deliveries", (id) => <EventPage key={id} id={id} />],
  ["webhooks/*/*", "Overview", (namespace, name) => <WebhookPage webhook={{ kind: "Webhook", namespace, name }} />],
  [
    "webhooks/*/*/*",
    "Overview",
    (namespace, name, id) => <LogEntryPage key={id} webhook={{ kind: "Webhook", namespace, name }} id={id} />,
  ],
  [
    "subscriptions/*/*",
    "Overview",
    (namespace, name) => <SubscriptionPage subscription={{ kind: "Subscription", namespace, name }} />,
  ],
  ["capturetokens", "Bins", () => <BinList />],
  ["capturetokens/*/*", "Bins", bin],
  ["capturetokens/*/*/*", "Bins", bin],
  ["tokens/*", "Bins", token],
  ["tokens/*/*", "Bins", token],
  ["playground", "Playground", () => <Playground />],
];

export function App(): VNode {
  const { segments, query } = usePlace();
  const signedIn = useSignedIn();
  const code = segments[0] === "sign-in" ? query.code : undefined;
  // A link is used even where there is a session, which may have ended or be another server's.
  if (!signedIn || code) return <SignIn code={code} />;

  const shape = [segments[0] ?? "", ...segments.slice(1).map(() => "*")].join("/");
  const [, section, show] = VIEWS.find(([pattern]) => pattern === shape) ?? [];
  return (
    <Shell section={section}>
      {/* Another resource starts with a clean slate, and another request of the same bin does not. */}
      <div key={segments.slice(0, segments[0] === "tokens" ? 2 : 3).join("/")}>
        {show?.(...segments.slice(1)) ?? (
          <Page title="Not found">
            <Empty title="There is no such page">
              Go to the <a href="#/">overview</a>.
            </Empty>
          </Page>
        )}
      </div>
    </Shell>
  );
}
