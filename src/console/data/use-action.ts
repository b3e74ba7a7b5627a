import { useState } from "preact/hooks";

export interface Action {
  busy: boolean;
  /** What to tell the user, so far or in the end. */
  note?: { text: string; failed: boolean };
  /** Does nothing while an earlier run is going on. */
  run(work: (report: (text: string) => void) => Promise<unknown>): void;
}

export function useAction(): Action {
  const [busy, setBusy] = useState(false);
  const [note, setNote] = useState<Action["note"]>();
  return {
    busy,
    note,
    run(work) {
      if (busy) return;
      setBusy(true);
      setNote(undefined);
      work((text) => setNote({ text, failed: false }))
        .catch((error: Error) => setNote({ text: error.message, failed: true }))
        .finally(() => setBusy(false));
    },
  };
}
