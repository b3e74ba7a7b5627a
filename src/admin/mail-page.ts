import { MAX_INLINE_IMAGE_CHARACTERS } from "./limits.js";

const CID_URL = /cid:([^\s"'()<>]+)/gi;

/** No policy stops `<link rel="preconnect">`, also from a nested frame. Links open in a new window, which the sandbox denies. */
function disarmed(html: string): string {
  return `<!doctype html><base target="_blank">${html.replace(/<(?=link|i?frame|base|meta|object|embed)/gi, "<x-")}`;
}

/** The message's images as `data:` URLs, by Content-ID. It has an HTML part, so it was within the parser's limits. */
async function imagesOf(message: Buffer): Promise<Map<string, string>> {
  const { default: PostalMime } = await import("postal-mime");
  const options = { attachmentEncoding: "base64", forceRfc822Attachments: true } as const;
  const images = new Map<string, string>();
  for (const { contentId, mimeType, content } of (await PostalMime.parse(message, options)).attachments) {
    if (contentId === undefined || !/^image\/[\w.+-]+$/.test(mimeType)) continue;
    const id = contentId.replace(/^<|>$/g, "");
    const url = `data:${mimeType};base64,${content}`;
    images.set(id, url).set(id.replace("@", "%40"), url);
  }
  return images;
}

/** An email's HTML as a page that holds its own images, and loads nothing. */
export async function mailPage(html: string, message: Buffer): Promise<string> {
  if (html.search(CID_URL) === -1) return disarmed(html);
  const images = await imagesOf(message);
  // One image may be named any number of times.
  let room = MAX_INLINE_IMAGE_CHARACTERS;
  return disarmed(html).replace(CID_URL, (written, id: string) => {
    const url = images.get(id);
    if (url === undefined || url.length > room) return written;
    room -= url.length;
    return url;
  });
}
