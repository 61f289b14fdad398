import type { Mention, MentionRole, Module, Signal } from './design';

const roles: readonly MentionRole[] = ['declares', 'drives', 'reads', 'names-port'];
const [fields, wordsPerPage] = [3, 3 << 10];

const keyOf = (net: number, role: MentionRole): number => net * roles.length + roles.indexOf(role);

/**
 * The mentions of single-bit nets, in three words each. As objects they would be half of a design's
 * memory, and only the editor and a few fixes read them.
 */
export class FlatMentions {
  private readonly pages: Int32Array[] = [];
  private words = 0;
  private readonly listed: Mention[] = [];

  constructor(private readonly module: Module) {}

  add(net: number, start: number, end: number, role: MentionRole): void {
    const at = this.words % wordsPerPage;
    if (at === 0) this.pages.push(new Int32Array(wordsPerPage));
    const page = this.pages[this.pages.length - 1];
    page[at] = start;
    page[at + 1] = end;
    page[at + 2] = keyOf(net, role);
    this.words += fields;
  }

  has(net: number, role: MentionRole): boolean {
    const key = keyOf(net, role);
    return this.pages.some((page, index) =>
      page.some(
        (word, at) => word === key && at % fields === 2 && index * wordsPerPage + at < this.words,
      ),
    );
  }

  list(): readonly Mention[] {
    for (let word = fields * this.listed.length; word < this.words; word += fields) {
      const page = this.pages[Math.floor(word / wordsPerPage)];
      const at = word % wordsPerPage;
      const [start, end] = [page[at], page[at + 1]];
      const net = Math.floor(page[at + 2] / roles.length);
      const role = roles[page[at + 2] % roles.length];
      const signal = this.module.netSignal[net] as Signal;
      this.listed.push({ start, end, signal, net, width: 1, role, selectEnd: end });
    }
    return this.listed;
  }
}
