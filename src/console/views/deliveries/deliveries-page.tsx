import type { VNode } from "preact";
import { Page } from "../../components/page.js";
import { usePlace } from "../../place.js";
import { BulkReplay } from "./bulk-replay.js";
import { DeliveryBrowser } from "./delivery-browser.js";

export function DeliveriesPage(): VNode {
  const { namespace } = usePlace().query;
  return (
    <Page title="Deliveries" actions={<BulkReplay namespace={namespace} />}>
      <DeliveryBrowser />
    </Page>
  );
}
