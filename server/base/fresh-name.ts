/** The wanted name, with as many underscores after it as it needs to differ from those taken. */
export function freshName(wanted: string, taken: { has(name: string): boolean }): string {
  let name = wanted;
  while (taken.has(name)) name += '_';
  return name;
}
