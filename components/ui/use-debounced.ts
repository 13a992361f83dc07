import { useEffect, useState } from "react";

/** The text once it has stopped changing, so that typing does not ask the server at every key. */
export function useDebounced(text: string, delay = 200): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(text), delay);
    return () => clearTimeout(timer);
  }, [text, delay]);
  return settled;
}
