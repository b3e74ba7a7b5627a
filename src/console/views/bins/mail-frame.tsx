import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { MailTicket } from "../../../admin/schemas/bins.js";
import { Loaded } from "../../components/loaded.js";
import { apiUrl, post } from "../../data/api.js";
import type { Query } from "../../data/use-query.js";

/** An email's HTML. The frame and the server both sandbox it, and the server's policy lets it load nothing. */
export function MailFrame({ path }: { path: string }): VNode {
  const [query, setQuery] = useState<Query<MailTicket>>({});
  useEffect(() => {
    post<MailTicket>(`${path}/tickets`).then(
      (data) => setQuery({ data }),
      (error: Error) => setQuery({ error }),
    );
  }, [path]);
  return (
    <div class="part">
      <h3>
        HTML <span class="muted">scripts, links and remote images are off</span>
      </h3>
      <Loaded query={query}>
        {({ ticket }) => (
          <iframe class="mail" title="The email's HTML" sandbox="" src={apiUrl(`${path}/html?ticket=${ticket}`)} />
        )}
      </Loaded>
    </div>
  );
}
