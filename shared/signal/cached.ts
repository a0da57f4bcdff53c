const MAX_ENTRY_COUNT = 16;

/** Remembers the tables or plans last built for a few sizes; the oldest is forgotten first. */
export function cached<Key, Value>(build: (key: Key) => Value): (key: Key) => Value {
  const entries = new Map<Key, Value>();
  return (key) => {
    let value = entries.get(key);
    if (value === undefined) {
      value = build(key);
      if (entries.size >= MAX_ENTRY_COUNT) entries.delete(entries.keys().next().value as Key);
      entries.set(key, value);
    }
    return value;
  };
}
