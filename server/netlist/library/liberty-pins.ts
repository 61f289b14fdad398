import { limits } from '../limits';
import type { CellDescription, PinDescription } from './description';
import { type Group, inside } from './liberty-syntax';

type Attributes = Group['attributes'];

/** The signal pins of a cell, with each member of a bus or a bundle on its own. `types` are the bus types in sight. */
export function pinsOfCell(
  cell: Group,
  types: ReadonlyMap<string, Group>,
): Pick<CellDescription, 'pins' | 'vectors' | 'obstacle'> {
  const pins: PinDescription[] = [];
  const vectors = new Map<string, string[]>();
  const directions = new Set<boolean>();
  let obstacle: string | undefined;
  for (const group of inside(cell, 'pin', 'bus', 'bundle')) {
    if (group.kind === 'pin') {
      for (const name of group.names) pins.push(pinOf(name, group.attributes));
      continue;
    }
    const [name = ''] = group.names;
    const indices = group.kind === 'bus' ? indicesOf(group, types) : undefined;
    const members =
      indices?.map((index) => `${name}[${index}]`) ?? group.lists.get('members') ?? [];
    if (members.length === 0 || pins.length + members.length > limits.busWidth) {
      obstacle = `the library does not list the bits of ${name}, or lists too many`;
      pins.push(pinOf(name, merged(inside(group, 'pin')[0], group)));
      continue;
    }
    const isDescending = indices !== undefined && indices[0] > indices[indices.length - 1];
    if (indices && indices.length > 1) directions.add(isDescending);
    const own = new Map(
      inside(group, 'pin').flatMap((inner) =>
        inner.names
          .flatMap((written) => (indices ? bitsNamed(name, written) : written))
          .map((member) => [member, inner] as const),
      ),
    );
    vectors.set(name, isDescending ? members.toReversed() : members);
    members.forEach((member, at) => {
      const fromRight = members.length - 1 - at;
      pins.push({
        ...pinOf(member, merged(group, own.get(member))),
        member: isDescending ? fromRight : at,
        bus: indices && { name, offset: fromRight },
      });
    });
  }
  if (directions.size > 1 && pins.some((described) => described.function))
    obstacle = 'its buses run in opposite directions';
  return { pins, vectors, obstacle };
}

const merged = (outer: Group | undefined, inner: Group | undefined): Attributes =>
  new Map([...(outer?.attributes ?? []), ...(inner?.attributes ?? [])]);

function range(from: number, to: number): number[] {
  const length = Math.abs(from - to) + 1;
  return Number.isInteger(length) && length <= limits.busWidth
    ? Array.from({ length }, (_, step) => (from > to ? from - step : from + step))
    : [];
}

/** The indices of a bus, from the left. */
function indicesOf({ attributes }: Group, types: ReadonlyMap<string, Group>): number[] {
  const type = types.get(attributes.get('bus_type') ?? '')?.attributes;
  const [from, to] = ['bit_from', 'bit_to'].map((end) => type?.get(end));
  if (from !== undefined || to !== undefined) return range(Number(from ?? 0), Number(to ?? 0));
  const indices = range(0, Number(type?.get('bit_width')) - 1);
  return type?.get('downto') === 'true' ? indices.reverse() : indices;
}

/** The bits that a pin group inside a bus names, such as `D[3:0]`. */
function bitsNamed(bus: string, written: string): string[] {
  const [, from, to = from] = /^\D{0,2}(\d+)(?::(\d+))?\D?$/.exec(written.slice(bus.length)) ?? [];
  return range(Number(from), Number(to)).map((index) => `${bus}[${index}]`);
}

function pinOf(name: string, attributes: Attributes): PinDescription {
  const driver = attributes.get('driver_type') ?? '';
  const threeState = attributes.get('three_state');
  // A keeper only holds what a driver left on the bus, so it is taken never to drive.
  if (driver.includes('bus_hold') && [undefined, '1'].includes(threeState))
    if (
      attributes.get('direction') !== 'input' &&
      [undefined, name].includes(attributes.get('function'))
    )
      return { name, direction: 'inout' };
  const logic = attributes.get('function') ?? attributes.get('state_function');
  const node = attributes.get('internal_node');
  return {
    name,
    direction: attributes.get('direction') ?? ((logic ?? node) ? 'output' : 'input'),
    function: logic,
    threeState,
    drivesOnly: driver.includes('open_drain') ? 0 : driver.includes('open_source') ? 1 : undefined,
    node,
    inputMap: attributes.get('input_map')?.match(/[^\s,\\]+/g) ?? undefined,
  };
}
