import type { TOptional, TString } from "typebox/type";
import { routeOf } from "./paths.js";
import { fields, resourceParams, term } from "./schemas/common.js";

export interface BinPlace {
  route: string;
  params: { namespace: TOptional<TString>; name: TString };
  /** Ends each `operationId`, which must be unique. */
  suffix: string;
}

export const tokenParams = fields({ name: term("The token's uuid or alias.") });

/** A bin is read below the CaptureToken that declares it, or below its uuid, which is all that one from `/token` has. */
export const BIN_PLACES = [
  { route: routeOf("CaptureToken"), params: resourceParams.properties, suffix: "" },
  { route: "/tokens/:name", params: tokenParams.properties, suffix: "OfToken" },
] as BinPlace[];
