// What a schema's directives say about Apollo Federation, in a subgraph's form or a supergraph's.

import { type ConstDirectiveNode, type DefinitionNode, Kind } from 'graphql';
import { type AppliedDirective, Links, recordOf, textOf } from './links.js';

export interface Key {
  readonly type: string;
  readonly fieldSet: string;
  /** In a supergraph, the subgraph that has the key. Otherwise it is empty. */
  readonly graph: string;
  readonly isResolvable: boolean;
}

/** Fields of `type` that a router fetches when an operation selects the field `source`. */
export interface Requirement {
  readonly source: string;
  readonly type: string;
  readonly fieldSet: string;
}

/** The words in a directive that is not understood, which may be names of fields. */
export interface Mention {
  /** The type or field that has the directive. */
  readonly source: string;
  readonly words: string[];
  /** Whose fields they may be: the type's that has `source`, the type's that `source` returns, or either's. */
  readonly of: 'parent' | 'result' | 'either';
}

/** A definition that can have directives, as can its parts. */
interface Marked {
  readonly name: { readonly value: string };
  readonly directives?: readonly ConstDirectiveNode[];
  readonly fields?: readonly Marked[];
  readonly values?: readonly Marked[];
  readonly arguments?: readonly Marked[];
}

/** Their strings are prose or labels, or name only fields that an operation must select by itself. */
const FETCHES_NOTHING =
  /^(?:deprecated|specifiedBy|tag|external|provides|override|listSize|policy|requiresScopes|cacheTag|join__\w+)$/;
/** `$member { currency }` or `$member ... on Member { currency }`. */
const CONTEXT_SELECTION = /^[\s,]*\$[\s,]*(\w+)(.*)$/s;
/** A connector's `$this.owner.id`. If the path goes on in another way, as in `$this { id }`, all the rest is taken. */
const CONNECTOR_PATH = /\$(?:this|batch)\b((?:[\s?]*\.\s*\w+)*(?:[\s?]*(?:[{.)]|->).*)?)/gs;

export class Federation {
  readonly keys: Key[] = [];
  readonly requirements: Requirement[] = [];
  readonly mentions: Mention[] = [];
  /** The coordinates that are hidden from clients. */
  readonly inaccessible = new Set<string>();
  /** The arguments that a router fills from a context. */
  readonly contextArguments = new Set<string>();
  /** The fields that every one of their definitions marks as `@external`. */
  readonly external = new Set<string>();
  /** The object types that stand for an interface in a subgraph. */
  readonly interfaceObjects = new Set<string>();
  /** The fields that a subgraph resolves on an `@interfaceObject`, for all the types that implement the interface. */
  readonly interfaceObjectFields = new Set<string>();
  private readonly contexts: { name: unknown; type: string }[] = [];
  private readonly contextUses: { name: unknown; source: string; selection: string }[] = [];
  private readonly links: Links;

  constructor(definitions: readonly DefinitionNode[]) {
    this.links = new Links(definitions);
    const resolved = new Set<string>();
    for (const definition of definitions) {
      if (!('name' in definition) || !definition.name) continue;
      const prefix = definition.kind === Kind.DIRECTIVE_DEFINITION ? '@' : '';
      this.visit(prefix + definition.name.value, definition as Marked);
      this.addFields(definition as Marked, resolved);
    }
    for (const field of this.external) if (resolved.has(field)) this.external.delete(field);
    for (const { name, source, selection } of this.contextUses) {
      const fieldSet = selection.trim().replace(/^\{/, '...{');
      const contexts = this.contexts.filter((context) => context.name === name);
      for (const { type } of contexts) this.requirements.push({ source, type, fieldSet });
    }
  }

  private visit(coordinate: string, { directives = [], fields = [], values = [], arguments: args = [] }: Marked): void {
    for (const directive of directives) this.add(coordinate, this.links.resolve(directive));
    for (const member of [...fields, ...values]) this.visit(`${coordinate}.${member.name.value}`, member);
    for (const argument of args) this.visit(`${coordinate}(${argument.name.value}:)`, argument);
  }

  private add(coordinate: string, { name, args }: AppliedDirective): void {
    const [source] = coordinate.split('(');
    const [type] = source.split('.');
    const key = name === 'key' ? args.fields : name === 'join__type' && args.key;
    const requires = name === 'requires' ? args.fields : name === 'join__field' && args.requires;
    const fromContext = name === 'fromContext' && CONTEXT_SELECTION.exec(textOf(args.field).replace(/#.*/g, ''));
    for (const { context, selection } of [args.contextArguments ?? []].flat().map(recordOf))
      this.contextUses.push({ name: context, source, selection: textOf(selection).replace(/#.*/g, '') });

    if (key) {
      this.keys.push({
        type,
        fieldSet: textOf(key),
        graph: textOf(args.graph),
        isResolvable: args.resolvable !== false,
      });
    } else if (requires) {
      this.requirements.push({ source, type, fieldSet: textOf(requires) });
    } else if (fromContext) {
      this.contextArguments.add(coordinate);
      this.contextUses.push({ name: fromContext[1], source, selection: fromContext[2] });
    } else if (name === 'context') this.contexts.push({ name: args.name, type });
    else if (name === 'inaccessible') this.inaccessible.add(coordinate);
    else if (name === 'interfaceObject') this.interfaceObjects.add(coordinate);
    else if (name === 'connect' && 'selection' in args) this.addConnector(source, args);
    else if (!FETCHES_NOTHING.test(name)) this.addMention(source, textOf(args), 'either');
  }

  /** Most of a connector's words describe a JSON response. Only its variables make the router fetch a field. */
  private addConnector(source: string, args: AppliedDirective['args']): void {
    const text = textOf(args);
    const matches = (pattern: RegExp): string => [...text.matchAll(pattern)].map(([, path]) => path).join(' ');
    this.addMention(source, matches(CONNECTOR_PATH), 'parent');
    // The arguments of an entity's connector are named after the fields of its key.
    if (args.entity === true) this.addMention(source, matches(/\$args\b([\w.?]+|.*)/gs), 'result');
  }

  private addMention(source: string, text: string, of: Mention['of']): void {
    const words = text.match(/\w+/g);
    if (words) this.mentions.push({ source, words, of });
  }

  /** Notes who resolves each field of one definition. Those that are not `@external` go into `resolved`. */
  private addFields({ name, directives, fields = [] }: Marked, resolved: Set<string>): void {
    const argsOf = (nodes: Marked['directives'] = [], wanted: string): AppliedDirective['args'][] =>
      nodes.map((node) => this.links.resolve(node)).flatMap(({ name, args }) => (name === wanted ? [args] : []));
    const graphs = argsOf(directives, 'join__type').flatMap((args) => (args.isInterfaceObject ? [args.graph] : []));
    const isInterfaceObject = graphs.length > 0 || argsOf(directives, 'interfaceObject').length > 0;
    const isExternalType = argsOf(directives, 'external').length > 0;
    for (const field of fields) {
      const coordinate = `${name.value}.${field.name.value}`;
      const isExternal = isExternalType || argsOf(field.directives, 'external').length > 0;
      (isExternal ? this.external : resolved).add(coordinate);
      if (!isInterfaceObject) continue;
      // Without a `@join__field`, every subgraph that has the type resolves the field.
      const joins = argsOf(field.directives, 'join__field');
      if (joins.length === 0 || joins.some(({ graph, external }) => graphs.includes(graph) && !external))
        this.interfaceObjectFields.add(coordinate);
    }
  }
}
