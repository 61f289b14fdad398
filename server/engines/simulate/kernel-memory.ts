type Layout = Record<string, number | Int32Array | Uint8Array>;

/**
 * An instance of the kernel with memory for each part of a layout: a copy of an array, or a number
 * of words. A table of their addresses, in order, lies at address 0.
 */
export function instantiate<Kernel, Parts extends Layout>(
  module: WebAssembly.Module,
  layout: Parts,
): { kernel: Kernel; view: (name: keyof Parts & string) => Int32Array } {
  const parts = Object.values(layout);
  const sizes = parts.map((part) => (typeof part === 'number' ? 4 * part : part.byteLength));
  const addresses = [1024];
  for (const size of sizes)
    addresses.push(addresses[addresses.length - 1] + 64 * Math.ceil(size / 64));
  const memory = new WebAssembly.Memory({ initial: Math.ceil(addresses[parts.length] / 65_536) });
  const { buffer } = memory;
  parts.forEach((part, index) => {
    if (typeof part === 'number') return;
    new Uint8Array(buffer).set(
      new Uint8Array(part.buffer, part.byteOffset, part.byteLength),
      addresses[index],
    );
  });
  new Uint32Array(buffer).set(addresses);
  return {
    kernel: new WebAssembly.Instance(module, { env: { memory } }).exports as Kernel,
    view: (name) => {
      const index = Object.keys(layout).indexOf(name);
      return new Int32Array(buffer, addresses[index], sizes[index] / 4);
    },
  };
}
