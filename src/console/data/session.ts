import { useEffect, useState } from "preact/hooks";

// The API key itself is never kept: it is traded for a token that ends after some hours.
const STORAGE_KEY = "hookwright.session";

export function sessionToken(): string | null {
  return localStorage.getItem(STORAGE_KEY);
}

export function setSessionToken(token: string | null): void {
  if (token === null) localStorage.removeItem(STORAGE_KEY);
  else localStorage.setItem(STORAGE_KEY, token);
  // The browser tells only the other tabs.
  dispatchEvent(new Event("storage"));
}

export function useSignedIn(): boolean {
  const [signedIn, setSignedIn] = useState(sessionToken() !== null);
  useEffect(() => {
    const follow = (): void => setSignedIn(sessionToken() !== null);
    follow();
    addEventListener("storage", follow);
    return () => removeEventListener("storage", follow);
  }, []);
  return signedIn;
}
