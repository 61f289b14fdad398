// Arrays are bare addresses, of words or of 128-bit masks.

export function int(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

export function mask(array: usize, index: i32): v128 {
  return v128.load(array + ((<usize>index) << 4));
}

export function setMask(array: usize, index: i32, value: v128): void {
  v128.store(array + ((<usize>index) << 4), value);
}
