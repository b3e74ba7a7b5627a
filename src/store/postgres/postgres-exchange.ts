import { POSTGRES_TIMEOUTS_MS } from "../limits.js";
import type { ClaimResult, ExchangeResult } from "../queue.js";
import type { Batch } from "../sql/batch.js";
import { type LeasedRow, toLeased } from "../sql/leased-row.js";
import { EXCHANGE_FUNCTION } from "./exchange-function.js";
import { CLIENT_PATIENCE_MS, type Pool } from "./pool.js";

interface Answer extends Omit<ExchangeResult, "claims"> {
  claims: (Omit<ClaimResult, "taken"> & { taken: LeasedRow[]; slotsUsed: number })[];
}

/** A large event on a slow link is no outage. */
const SLOWEST_BYTES_PER_MS = 1000;

const STATEMENT = { name: "exchange", text: `select ${EXCHANGE_FUNCTION}($1, $2, $3, $4) as answer` };

/** One statement, one round trip and one commit for the whole group. */
export async function exchangeOn(pool: Pool, { bytes, ...batch }: Batch, payloads: string[]): Promise<ExchangeResult> {
  const keys = new Set(batch.events.map((row) => row.source));
  for (const rows of [batch.settlements, batch.gates, batch.deliveries, batch.claims])
    for (const row of rows) keys.add(row.subscription);
  const values = [JSON.stringify(batch), bytes, [...keys], payloads];
  const timeout = {
    query_timeout: POSTGRES_TIMEOUTS_MS.urgent + CLIENT_PATIENCE_MS + bytes.length / SLOWEST_BYTES_PER_MS,
  };
  const [{ answer }] = (await pool.query({ ...STATEMENT, ...timeout, values })) as [{ answer: Answer }];
  const claims = answer.claims.map(({ taken, slotsUsed, ...result }, index) => {
    const limited = batch.claims[index]?.rate !== undefined;
    return {
      ...result,
      taken: taken.map((row, at) => toLeased(row, batch.lease, limited ? slotsUsed + at + 1 : null)),
    };
  });
  return { duplicates: answer.duplicates, claims };
}
