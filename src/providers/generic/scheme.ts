import type { Inbox, MessageToSign, Signature } from "../receiver.js";

/** One value of the block's `verify`, in both directions. */
export interface Scheme extends Omit<Inbox, "identify"> {
  sign(message: MessageToSign): Signature["headers"];
}
