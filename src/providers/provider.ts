import type { Manager } from "./manager.js";
import type { Receiver } from "./receiver.js";

export interface Provider<Block> {
  /** For people: `Hugging Face`. */
  readonly title: string;
  /** Absent for a provider that sends no events. */
  readonly receiver?: Receiver<Block>;
  /** Absent for a provider with no API. Loaded on first use, since client libraries are heavy. */
  readonly loadManager?: () => Promise<Manager<Block>>;
}
