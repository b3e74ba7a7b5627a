import type { VNode } from "preact";
import { BodyView, textBody } from "../../components/code.js";
import { Card } from "../../components/page.js";

export function ManifestCard({ text }: { text: string }): VNode {
  return (
    <Card title="Spec and status">
      <BodyView title="To change it, change its manifest" body={textBody(text)} />
    </Card>
  );
}
