/** A provider's whole reply. A base URL is a tenant's to choose, so its size is bounded. */
export async function readReply(body: AsyncIterable<Buffer>, largestMib = 8): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > largestMib * 2 ** 20) throw new Error(`the reply is larger than ${largestMib} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
