import type { VNode } from "preact";
import type { RequestDetail } from "../../../admin/schemas/bins.js";
import { BodyView, DownloadButton, textBody } from "../../components/code.js";
import { CopyAsCurl } from "../../components/copy-button.js";
import { Loaded } from "../../components/loaded.js";
import { Card } from "../../components/page.js";
import { Facts, Pairs } from "../../components/pairs.js";
import { useQuery } from "../../data/use-query.js";
import { formatMoment, formatSize } from "../../text/format.js";
import { MailFrame } from "./mail-frame.js";

const entries = (pairs: RequestDetail["headers"]): [string, string][] => pairs.map(({ name, value }) => [name, value]);

export function RequestPane({ path }: { path: string }): VNode {
  const query = useQuery<RequestDetail>(path);
  const { method, url, headers = [], body = null, email } = query.data ?? {};
  const curl = method && url && <CopyAsCurl method={method} url={url} headers={entries(headers)} body={body} />;
  return (
    <Card title={email ? "Email" : "Request"} aside={curl}>
      <Loaded query={query}>{(request) => <Parts request={request} path={path} />}</Loaded>
    </Card>
  );
}

function Parts({ request, path }: { request: RequestDetail; path: string }): VNode {
  const { email, files } = request;
  const download = { path: `${path}/body`, filename: email ? `${request.id}.eml` : request.id };
  return (
    <>
      {request.url && (
        <p class="part request-line">
          <b>{request.method}</b> {request.url}
        </p>
      )}
      <Facts
        facts={{
          Subject: email && request.title,
          From: request.from,
          To: email?.to.join(", "),
          Received: formatMoment(request.received_at),
          Size: formatSize(request.size),
        }}
      />
      {email?.html && <MailFrame path={path} />}
      {email?.text && <BodyView title="Text" body={textBody(email.text)} />}
      <Pairs title="Query" pairs={entries(request.query)} />
      <Pairs title="Form" pairs={entries(request.form)} />
      {files.length > 0 && (
        <div class="part">
          <h3>{email ? "Attachments" : "Files"}</h3>
          <ul class="files">
            {files.map(({ id, name, filename, content_type, size }) => (
              <li key={id} class="file">
                <span>
                  {filename || "(no name)"}
                  <small>{[!email && name, content_type, formatSize(size)].filter(Boolean).join(" · ")}</small>
                </span>
                <DownloadButton path={`${path}/files/${id}`} filename={filename} label={`Download ${filename}`} />
              </li>
            ))}
          </ul>
        </div>
      )}
      <Pairs title="Headers" pairs={entries(request.headers)} />
      <BodyView title={email ? "Source" : "Body"} body={request.body} download={download} />
    </>
  );
}
