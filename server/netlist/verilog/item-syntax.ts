import type { Direction } from '../design';
import { quoted } from '../../base/wording';
import {
  checkNesting,
  child,
  descendants,
  expressionOf,
  innermost,
  rangeOf,
  spanOf,
} from './expression-syntax';
import type { SyntaxNode } from './grammar';
import { spanBetween, type Token } from './lexer';
import { directions, keywordOf, netTypes } from './statements';
import {
  type Always,
  type Assignment,
  type Connection,
  type Declaration,
  type Instantiation,
  type Item,
  type Name,
  NotNetlist,
  type Parameter,
  type Procedure,
  type Range,
} from './syntax';

/** A token that stands for a whole run of names, so that long lists share one shape. */
export interface NameRun extends Token {
  readonly run?: Name[];
}

type Tokens = readonly NameRun[];

const noParameters: readonly Connection[] = [];
const parameterTypes = ['signed', 'integer', 'time', 'real', 'realtime'];

export const namesOf = (token: NameRun): readonly Name[] => token.run ?? [token];

export function itemsOf(outer: SyntaxNode, tokens: Tokens): Item[] {
  const node = innermost(outer);
  switch (node.type) {
    case 'input_declaration':
    case 'output_declaration':
    case 'inout_declaration':
    case 'net_declaration':
    case 'data_declaration':
      return declarationsOf(node, tokens);
    case 'gate_instantiation':
    case 'module_instantiation':
    case 'udp_instantiation':
      return instancesOf(node, tokens);
    case 'continuous_assign':
      return descendants(node, 'net_assignment', 'variable_assignment').map((assignment) =>
        assignmentOf(assignment, tokens),
      );
    case 'always_construct':
      return [alwaysOf(node, tokens)];
    case 'initial_construct':
      // Power-up values are read only to tell them from a testbench: a test never relies on them.
      procedureOf(node.children[1], tokens, 0);
      return [];
  }
  const keyword = keywordOf(tokens[0]);
  if (keyword === 'parameter' || keyword === 'localparam') return parametersOf(outer, tokens);
  if (keyword === 'defparam')
    return descendants(outer, 'defparam_assignment').map((assignment) => ({
      ...assignmentOf(assignment, tokens),
      kind: 'defparam',
    }));
  if (directions.has(keyword)) return itemsOf(node.children[0], tokens);
  throw new NotNetlist(tokens[0], quoted(tokens[0].text));
}

function declaredRange(node: SyntaxNode, tokens: Tokens): Range | undefined {
  const [dimension, another] = descendants(node, 'packed_dimension');
  if (another) throw new NotNetlist(spanOf(another, tokens), 'an array of vectors');
  return dimension && rangeOf(dimension, tokens);
}

export function declarationOf(
  node: SyntaxNode,
  tokens: Tokens,
  names: readonly Name[],
): Declaration {
  const words = tokens.slice(node.first, node.first + 4).map(keywordOf);
  const direction = directions.has(words[0]) ? (words[0] as Direction) : undefined;
  const netType = words.find((word) => netTypes.has(word));
  const other = words.find((word) =>
    ['integer', 'real', 'realtime', 'time', 'event'].includes(word),
  );
  if (other || (!direction && !netType)) {
    throw new NotNetlist(
      tokens[node.first],
      `a variable of type ${other ?? tokens[node.first].text}`,
    );
  }
  const [memory] = descendants(node, 'unpacked_dimension');
  if (memory && (direction || netType === 'reg'))
    throw new NotNetlist(spanOf(memory, tokens), 'a memory');
  const range = declaredRange(node, tokens);
  return {
    kind: 'declaration',
    direction,
    netType,
    isSigned: words.includes('signed'),
    range,
    names,
  };
}

function declarationsOf(node: SyntaxNode, tokens: Tokens): Item[] {
  const list = node.children.find(({ type }) => type.startsWith('list_of_')) ?? node;
  const members = list.children.filter(
    ({ type }) => type === 'simple_identifier' || type.endsWith('_decl_assignment'),
  );
  const names = members
    .filter((member) => !child(member, 'unpacked_dimension'))
    .flatMap((member) => namesOf(tokens[member.first]));
  const declaration = declarationOf(node, tokens, names);
  const items: Item[] = [declaration];
  for (const member of members) {
    const dimensions = descendants(member, 'unpacked_dimension').map((one) => rangeOf(one, tokens));
    if (dimensions.length > 0)
      items.push({ ...declaration, names: [tokens[member.first]], dimensions });
    if (!child(member, '=')) continue;
    const assignment = assignmentOf(member, tokens);
    items.push(
      declaration.netType === 'reg' ? { ...assignment, kind: 'initial-value' } : assignment,
    );
  }
  return items;
}

export function parametersOf(node: SyntaxNode, tokens: Tokens): Parameter[] {
  return descendants(node, 'parameter_declaration', 'local_parameter_declaration').flatMap(
    (declaration) =>
      descendants(declaration, 'param_assignment').map((assignment) => ({
        kind: 'parameter',
        name: tokens[assignment.first],
        range: declaredRange(declaration, tokens),
        type: parameterTypes.find((type) => type === keywordOf(tokens[declaration.first + 1])),
        value: expressionOf(assignment.children[assignment.children.length - 1], tokens),
        isLocal: declaration.type === 'local_parameter_declaration',
      })),
  );
}

function assignmentOf(node: SyntaxNode, tokens: Tokens): Assignment {
  const { children } = node;
  return {
    kind: 'assignment',
    target: expressionOf(children[0], tokens),
    value: expressionOf(children[children.length - 1], tokens),
    isBlocking: tokens[children[1].first].text === '=',
    ...spanOf(node, tokens),
  };
}

function instancesOf(node: SyntaxNode, tokens: Tokens): Instantiation[] {
  const instances = node.children.filter(({ type }) => type.endsWith('_instance'));
  return instances.map((instance, index) => {
    const { start, end } = spanBetween(
      tokens[index === 0 ? 0 : instance.first],
      tokens[instance.last],
    );
    const label = child(instance, 'name_of_instance');
    const dimension = label && child(label, 'unpacked_dimension');
    return {
      kind: 'instance',
      type: tokens[0],
      isPrimitive: tokens[0].kind === 'keyword',
      name: label && tokens[label.first],
      range: dimension && rangeOf(dimension, tokens),
      parameters: noParameters,
      connections: connectionsOf(instance, tokens),
      start,
      end,
    };
  });
}

/** Reads a list in round brackets. A number without text stands for an open position. */
function connectionsOf(node: SyntaxNode, tokens: Tokens): Connection[] {
  const opening = node.children.findIndex(({ type }) => type === '(');
  if (opening < 0) return [];
  let members = node.children.slice(opening + 1, -1);
  if (members[0]?.type.startsWith('list_of_')) members = members[0].children as SyntaxNode[];
  const connections: Connection[] = [];
  for (const member of members) {
    const { start, end } = spanOf(member, tokens);
    if (member.type === ',') continue;
    if (tokens[member.first].text === '') {
      connections.push({ start, end });
    } else if (!member.type.startsWith('named_')) {
      connections.push({ value: expressionOf(member, tokens), start, end });
    } else if (child(member, '(')) {
      const value =
        member.children.length > 4 ? expressionOf(member.children[3], tokens) : undefined;
      connections.push({ name: tokens[member.first + 1], value, start, end });
    } else {
      throw new NotNetlist({ start, end }, 'an implicit port connection');
    }
  }
  return connections;
}

function alwaysOf(node: SyntaxNode, tokens: Tokens): Always {
  const [control, body] = innermost(node.children[1]).children;
  if (control?.type !== 'event_control') throw new NotNetlist(tokens[0], 'a timed process');
  const events: SyntaxNode[] = [];
  for (const pending = descendants(control, 'event_expression'); pending.length > 0;) {
    const event = pending.pop() as SyntaxNode;
    const inner = event.children.filter(({ type }) => type === 'event_expression');
    if (inner.length > 0) pending.push(...inner);
    else events.push(event);
  }
  const edges = events
    .filter((event) => child(event, 'edge_identifier'))
    .map((event) => ({
      isRising: tokens[event.first].text === 'posedge',
      signal: expressionOf(event.children[1], tokens),
    }));
  if (edges.length > 0 && edges.length < events.length) {
    throw new NotNetlist(spanOf(control, tokens), 'a block that waits for both edges and levels');
  }
  return { kind: 'always', edges, body: procedureOf(body, tokens, 0), ...spanOf(node, tokens) };
}

function procedureOf(outer: SyntaxNode, tokens: Tokens, depth: number): Procedure {
  const node = innermost(outer);
  checkNesting(depth, spanOf(node, tokens));
  const inner = node.children
    .filter(({ type }) => type === 'statement_or_null')
    .map((step) => procedureOf(step, tokens, depth + 1));
  if (node.type === ';' || node.type === 'seq_block') return { kind: 'block', steps: inner };
  const conditions = node.children.filter(({ type }) => type === 'cond_predicate');
  if (node.type === 'conditional_statement') {
    return conditions.reduceRight<Procedure | undefined>(
      (whenFalse, condition, index) => ({
        kind: 'if',
        condition: expressionOf(condition, tokens),
        whenTrue: inner[index],
        whenFalse,
      }),
      inner[conditions.length],
    ) as Procedure;
  }
  const step = node.type === 'statement_item' ? innermost(node.children[0]) : node;
  if (step.type === 'nonblocking_assignment' || step.type === 'operator_assignment') {
    return assignmentOf(step, tokens);
  }
  const first = tokens[node.first];
  throw new NotNetlist(first, first.text === '#' ? 'a delay' : quoted(first.text));
}
