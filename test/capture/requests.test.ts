import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { temporaryFolder } from "../support/cleanup.js";
import { startHookwright } from "../support/hookwright.js";
import { captureToken } from "../support/manifests.js";
import { STORES } from "../support/stores.js";
import { TestClock } from "../support/test-clock.js";
import { refusal, samplePdf, TIME, TokenClient, UUID } from "./token-client.js";

const FORM = ["Content-Type", "application/x-www-form-urlencoded"];
const SANDBOXED = {
  "content-security-policy": expect.stringMatching(/^sandbox;/),
  "x-content-type-options": "nosniff",
};

describe.each(STORES)("captured requests on $name", (store) => {
  const clock = new TestClock();
  let api: TokenClient;

  beforeAll(async () => {
    const { flags } = await store.fresh();
    api = new TokenClient(await startHookwright({ clock, manifests: [captureToken("unused")], flags }));
  });

  async function binOf(...contents: string[]) {
    const token = await api.create();
    for (const content of contents) await api.send(token, content);
    return token;
  }

  it("refuses to make a token without the key", async () => {
    expect(await api.call("POST", "", { key: null })).toMatchObject(refusal(401, "Api-Key"));
  });

  it("answers as the token says, and records the request in Webhook.site's shape", async () => {
    const token = await api.create({
      default_status: 201,
      default_content: "<b>é</b>",
      default_content_type: "text/html",
    });
    const headers = [
      "User-Agent",
      "probe/1",
      "X-Tag",
      "a",
      "x-tag",
      "b",
      "X_Under.dot",
      "c",
      "X-Name",
      "Ã©",
      "__proto__",
      "p",
    ];
    const answer = await api.sendJson(`${token}/a/b%20c?x=1&x=2&a.b=%00`, { first_name: "Arch" }, headers);
    expect(answer).toMatchObject({
      status: 201,
      text: "<b>é</b>",
      headers: { "content-type": "text/html; charset=UTF-8", "x-token-id": token, "x-request-id": UUID, ...SANDBOXED },
    });
    const page = await api.list(token);
    expect(page).toMatchObject({ total: 1, per_page: 50, current_page: 1, is_last_page: true, from: 1, to: 1 });
    const [record] = page.data;
    expect(record).toMatchObject({
      uuid: answer.headers["x-request-id"],
      token_id: token,
      type: "web",
      ip: "127.0.0.1",
      hostname: "127.0.0.1",
      method: "POST",
      user_agent: "probe/1",
      content: '{"first_name":"Arch"}',
      size: 21,
      query: { x: ["1", "2"], "a.b": "\u0000" },
      headers: { "x-tag": ["a", "b"], "x_under.dot": ["c"], "x-name": ["é"], "content-length": ["21"] },
      url: `${api.server.publicUrl}/${token}/a/b%20c?x=1&x=2&a.b=%00`,
      files: [],
      note: null,
      created_at: TIME,
      updated_at: TIME,
    });
    expect(Object.entries(record.headers)).toContainEqual(["__proto__", ["p"]]);
    expect(record).not.toHaveProperty("request");
    expect(Math.floor(record.sorting / 1e6) * 1000).toBe(Date.parse(`${record.created_at}Z`));
    for (const id of [record.uuid, "latest"])
      expect(await api.call("GET", `/${token}/request/${id}`)).toMatchObject({ status: 200, body: record });
  });

  it("takes any method", async () => {
    const token = await api.create();
    const methods = ["GET", "HEAD", "PUT", "PATCH", "DELETE", "OPTIONS", "PROPFIND", "TRACE"];
    for (const method of methods) expect((await api.send(token, "body", { method })).status).toBe(200);
    const { data } = await api.list(token);
    expect(data).toMatchObject(methods.map((method) => ({ method, content: "body", query: null, request: null })));
  });

  it("takes the status from a whole first segment", async () => {
    const token = await api.create({ default_content: "x" });
    const cases = { "503": 503, "404/a?b": 404, "204?b": 204, "101": 200, "2000": 200, "a/500": 200, "600": 200 };
    for (const [path, status] of Object.entries(cases))
      expect((await api.send(`${token}/${path}`)).status).toBe(status);
  });

  it.each([
    ["binary", Buffer.from([0, 255, 254, 13, 10, 0]), ["Content-Type", "application/octet-stream"]],
    ["gzip", gzipSync("{}"), ["Content-Type", "application/json", "Content-Encoding", "gzip"]],
    ["empty", Buffer.alloc(0), ["Content-Type", "application/json"]],
    ["broken JSON", Buffer.from('\ufeff{"id": 12345678901234567890,\u0000'), ["Content-Type", "application/json"]],
    ["broken form", Buffer.from("a=%zz%ff&\xff", "latin1"), FORM],
    ["multipart without a boundary", Buffer.from("--x"), ["Content-Type", "multipart/form-data; a=b"]],
    ["multipart without parts", Buffer.from("nothing"), ["Content-Type", "multipart/form-data; boundary=x"]],
    ["empty multipart", Buffer.alloc(0), ["Content-Type", "multipart/form-data; boundary=x"]],
    [
      "multipart cut in a file",
      Buffer.from('--x\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\nhalf'),
      ["Content-Type", "multipart/form-data; boundary=x"],
    ],
  ])("keeps a body that is %s byte for byte", async (_name, body, headers) => {
    const token = await api.create();
    expect((await api.send(token, body, { headers })).status).toBe(200);
    expect(await api.raw(token)).toEqual(body);
    const { content, content_base64, size, files } = await api.latest(token);
    expect(content_base64 ? Buffer.from(content_base64, "base64") : Buffer.from(content)).toEqual(body);
    expect([size, files]).toEqual([body.length, []]);
  });

  it("parses a form's fields", async () => {
    const token = await api.create();
    await api.send(token, "a=1&a=2&b%5Bc%5D=x+y&d.e=%C3%A9", { headers: FORM });
    expect((await api.latest(token)).request).toEqual({ a: ["1", "2"], "b[c]": "x y", "d.e": "é" });
  });

  it("gives back a PDF that curl uploaded", async () => {
    const token = await api.create();
    const file = join(temporaryFolder(), "résumé.pdf");
    writeFileSync(file, samplePdf());
    const parts = ["-F", `doc=@${file}`, "-F", "who=Zoë", "-F", "doc=second;filename=b.html;type=text/html"];
    await promisify(execFile)("curl", ["-q", "-sSf", "--noproxy", "*", ...parts, `${api.server.publicUrl}/${token}`]);
    const { uuid, files, request, content } = await api.latest(token);
    expect([request, content]).toEqual([{ who: "Zoë" }, ""]);
    expect(files).toEqual({
      doc: { id: UUID, name: "doc", filename: "résumé.pdf", size: samplePdf().length, content_type: "application/pdf" },
      "doc[1]": { id: UUID, name: "doc", filename: "b.html", size: 6, content_type: "text/html" },
    });
    const download = (id: string) => api.call("GET", `/${token}/request/${uuid}/download/${id}`);
    const pdf = await download(files.doc.id);
    expect([pdf.status, pdf.bytes.equals(samplePdf())]).toEqual([200, true]);
    expect(pdf.headers.get("content-disposition")).toContain("filename*=UTF-8''r%C3%A9sum%C3%A9.pdf");
    const page = await download(files["doc[1]"].id);
    expect(page.bytes.toString()).toBe("second");
    expect(Object.fromEntries(page.headers)).toMatchObject({
      "content-type": "application/octet-stream",
      ...SANDBOXED,
    });
    expect(await download("missing")).toMatchObject(refusal(404, "File not found"));
  });

  it.each([
    ["application/json; charset=utf-8", "application/json; charset=utf-8"],
    ["image/png", "image/png"],
    ["text/html", "text/plain"],
    ["image/svg+xml", "text/plain"],
    ["Application/JavaScript", "text/plain"],
    ["text/plain; a=b, text/html", "text/plain"],
  ])("serves a raw %s as %s", async (sent, served) => {
    const token = await api.create();
    const { headers } = await api.send(token, "1", { headers: ["Content-Type", sent] });
    const raw = await api.call("GET", `/${token}/request/${headers["x-request-id"]}/raw`);
    expect([raw.status, raw.bytes.toString()]).toEqual([200, "1"]);
    expect(Object.fromEntries(raw.headers)).toMatchObject({ "content-type": served, ...SANDBOXED });
  });

  it("answers a preflight at once, whatever the status and the delay", async () => {
    const token = await api.create({ cors: true, default_status: 500, timeout: 30 });
    const headers = ["Access-Control-Request-Method", "REPORT", "Access-Control-Request-Headers", "x-signature"];
    expect(await api.send(token, "", { method: "OPTIONS", headers })).toMatchObject({
      status: 204,
      headers: {
        "access-control-allow-origin": "*",
        "access-control-allow-methods": expect.stringContaining("REPORT"),
        "access-control-allow-headers": "x-signature",
      },
    });
  });

  it("stores before it delays, and bounds the replies that wait", async () => {
    const token = await api.create({ timeout: 30 });
    let answered = 0;
    const waiting = Array.from({ length: 100 }, () => api.send(token).finally(() => answered++));
    await expect.poll(async () => (await api.call("GET", `/${token}`)).body.requests).toBe(100);
    expect([(await api.send(token)).status, answered]).toEqual([429, 0]);
    await expect
      .poll(() => {
        clock.advance(30_000);
        return answered;
      })
      .toBe(100);
    expect(new Set((await Promise.all(waiting)).map(({ status }) => status))).toEqual(new Set([200]));
    expect((await api.list(token)).total).toBe(100);
  });

  it("takes 10 MiB, and refuses a byte more", async () => {
    const token = await api.create();
    expect((await api.send(token, Buffer.alloc(10 * 2 ** 20 + 1))).status).toBe(413);
    expect((await api.send(token, Buffer.alloc(10 * 2 ** 20))).status).toBe(200);
    expect((await api.call("GET", `/${token}`)).body.requests).toBe(1);
  });

  it("never stores the server's API key", async () => {
    const token = await api.create();
    const { apiKey } = api.server;
    const headers = ["Api-Key", apiKey, "Authorization", `Basic ${btoa(`u:${apiKey}`)}`, "Cookie", "theirs=1", ...FORM];
    await api.send(`${token}?key=${apiKey}`, `key=${apiKey}&a=1`, { headers });
    const record = await api.latest(token);
    expect(JSON.stringify(record)).not.toContain(apiKey);
    expect(record).toMatchObject({
      headers: { "api-key": ["[redacted]"], authorization: ["[redacted]"], cookie: ["theirs=1"] },
      content: `key=${"*".repeat(apiKey.length)}&a=1`,
    });
  });

  it("pages in both orders", async () => {
    const token = await binOf("1", "2", "3", "4", "5");
    expect(await api.contents(token)).toEqual(["1", "2", "3", "4", "5"]);
    const page = (number: number) => api.list(token, { sorting: "newest", per_page: "2", page: `${number}` });
    const shape = { total: 5, per_page: 2, current_page: 2, is_last_page: false, from: 3, to: 4 };
    expect(await page(2)).toMatchObject({ ...shape, data: [{ content: "3" }, { content: "2" }] });
    expect(await page(3)).toMatchObject({ data: [{ content: "1" }], is_last_page: true, from: 5, to: 5 });
    expect(await page(4)).toMatchObject({ data: [], is_last_page: true });
    expect((await api.list(token, { per_page: "1000" })).per_page).toBe(100);
    for (const bad of ["page=0", "per_page=x", "sorting=best", "date_to=2026-02-30", "query=%22open"])
      expect(await api.call("GET", `/${token}/requests?${bad}`)).toMatchObject(refusal(422, `^${bad.split("=")[0]}`));
  });

  it("shows an empty bin as clients expect, and no other bin's request", async () => {
    const token = await binOf();
    const empty = { data: [], total: 0, per_page: 50, current_page: 1, is_last_page: true, from: 1, to: 0 };
    expect(await api.list(token)).toEqual(empty);
    const foreign = await api.latest(await binOf("theirs"));
    for (const path of ["latest", "latest/raw", foreign.uuid, "%00"])
      expect(await api.call("GET", `/${token}/request/${path}`)).toMatchObject(refusal(404, "^Request not found$"));
  });

  it("filters by date, with both ends inclusive", async () => {
    const token = await api.create();
    for (const content of ["early", "middle", "late"]) {
      clock.advance(3_600_000);
      await api.send(token, content);
    }
    const middle = (await api.list(token)).data[1];
    expect(await api.contents(token, { date_from: middle.created_at })).toEqual(["middle", "late"]);
    expect(await api.list(token, { date_to: middle.created_at })).toMatchObject({ total: 2, to: 2 });
    expect(await api.contents(token, { date_from: "now-30m" })).toEqual(["late"]);
    expect(await api.contents(token, { query: `sorting:>${middle.sorting}` })).toEqual(["late"]);
    expect(await api.contents(token, { date_from: "9999-01-01" })).toEqual([]);
  });

  it("searches, counts the matches, and deletes only those", async () => {
    const token = await binOf("order 1 paid", "order 10 paid", "100%_'; drop table bins; --", "ORDER 1 refunded");
    const found = await api.list(token, { query: '"order 1"', sorting: "newest", per_page: "1" });
    expect(found).toMatchObject({ total: 2, is_last_page: false, data: [{ content: "ORDER 1 refunded" }] });
    expect((await api.list(token, { query: `"%_'; drop" OR \u0000` })).total).toBe(1);
    expect(await api.call("DELETE", `/${token}/request?query=paid`)).toMatchObject({
      status: 200,
      body: { status: true },
    });
    await api.call("DELETE", `/${token}/request`, { json: { query: "drop" } });
    expect(await api.list(token)).toMatchObject({ total: 1, data: [{ content: "ORDER 1 refunded" }] });
  });

  it("deletes one request, then all", async () => {
    const token = await binOf("a", "b", "c");
    const { uuid } = (await api.list(token)).data[1];
    expect(await api.call("DELETE", `/${token}/request/${uuid}`)).toMatchObject({
      status: 200,
      body: { status: true },
    });
    expect(await api.list(token)).toMatchObject({ total: 2, data: [{ content: "a" }, { content: "c" }] });
    expect((await api.call("DELETE", `/${token}/request/${uuid}`)).status).toBe(404);
    expect(await api.call("DELETE", `/${token}/request/`)).toMatchObject({ status: 200, body: { status: true } });
    expect(await api.list(token)).toMatchObject({ total: 0, data: [] });
  });

  it("keeps a note", async () => {
    const token = await binOf("a", "b");
    const path = `/${token}/request/${(await api.latest(token)).uuid}`;
    const note = "checked \u0000 \ud800";
    expect(await api.call("PUT", path, { json: { note } })).toMatchObject({
      status: 200,
      body: { content: "b", note },
    });
    expect(await api.contents(token, { query: "note:checked" })).toEqual(["b"]);
    expect(await api.call("PUT", path, { json: { note: "x".repeat(10_001) } })).toMatchObject(refusal(422, "^note"));
  });

  it("exports CSV in which no cell is a formula", async () => {
    const token = await binOf('=HYPERLINK("x")', " @SUM(1)", 'a,"b"\nc', "left out");
    const { status, headers, bytes } = await api.call("GET", `/${token}/requests/export?query=NOT+left`);
    expect([status, headers.get("content-type")]).toEqual([200, "text/csv; charset=utf-8"]);
    const [head, ...rows] = bytes.toString().split("\r\n");
    expect(head).toMatch(/^uuid,type,created_at,.*,content,content_base64,text_content$/);
    const endings = [`,"'=HYPERLINK(""x"")",,`, `,"' @SUM(1)",,`, `,"a,""b""\nc",,`];
    expect(rows).toEqual([...endings.map((ending) => expect.stringContaining(ending)), ""]);
  });

  it("drops the oldest past request_limit, also when it is lowered", async () => {
    const token = await api.create({ request_limit: 3 });
    for (const content of "12345") await api.send(token, content);
    expect(await api.contents(token)).toEqual(["3", "4", "5"]);
    await api.call("PUT", `/${token}`, { json: { request_limit: 1 } });
    expect(await api.list(token)).toMatchObject({ total: 1, data: [{ content: "5" }] });
    await api.call("PUT", `/${token}`, { json: { request_limit: 0 } });
    expect((await api.send(token, "6")).status).toBe(200);
    expect(await api.list(token)).toMatchObject({ total: 0, data: [] });
  });
});
