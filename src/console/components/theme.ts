const STORAGE_KEY = "hookwright.theme";
const root = document.documentElement;

export function restoreTheme(): void {
  root.dataset.theme = localStorage.getItem(STORAGE_KEY) ?? "system";
}

/** Going back to what the system prefers follows the system again. */
export function toggleTheme(): void {
  if (root.dataset.theme !== "system") localStorage.removeItem(STORAGE_KEY);
  else localStorage.setItem(STORAGE_KEY, matchMedia("(prefers-color-scheme: dark)").matches ? "light" : "dark");
  restoreTheme();
}
