import type { VNode } from "preact";
import type { DeliveryDetail } from "../../../admin/schemas/deliveries.js";
import { BodyView } from "../../components/code.js";
import { CopyAsCurl } from "../../components/copy-button.js";
import { Empty } from "../../components/empty.js";
import { Card } from "../../components/page.js";
import { Pairs } from "../../components/pairs.js";

export function RequestCard({ delivery: { url, request } }: { delivery: DeliveryDetail }): VNode {
  const { method, body } = request;
  const headers = Object.entries(request.headers);
  if (method === null) {
    return (
      <Card title="Request as sent">
        <Empty title="Nothing has been sent">The request is built when an attempt starts.</Empty>
      </Card>
    );
  }
  const curl = url?.startsWith("http") && <CopyAsCurl method={method} url={url} headers={headers} body={body} />;
  return (
    <Card title="Request as sent" aside={curl}>
      <p class="part request-line">
        <b>{method}</b> {url}
      </p>
      <Pairs title="Headers" pairs={headers} />
      <BodyView body={body} />
    </Card>
  );
}
