// Makes the reference show each node, class and set of options as one flat list of members. In the source they are
// built from parts that no entry exports, and TypeDoc's own `@interface` drops whatever only one side of a union has.
import { Converter, ReflectionFlag, ReflectionKind, TypeScript as ts } from 'typedoc';

const FLATTENED = /(Options|Node|NodeFilter|Event)$/;

// A member of a `Record`, such as `[Symbol.dispose]`, has no declarations and so no doc block.
const isOurs = (member) =>
  member.declarations?.every((node) => !node.getSourceFile().fileName.includes('node_modules'));
const membersOf = (type) => (type.isIntersection() ? type.types.flatMap(membersOf) : type.getProperties());

/** Shows an accessor as a property. TypeDoc would lose the doc block of one that has come through `Pick`. */
function addAccessor(context, member) {
  const { checker, converter } = context;
  const property = context.createDeclarationReflection(ReflectionKind.Property, member);
  property.comment = context.getNodeComment(member.declarations.find(ts.isGetAccessor), false);
  property.type = converter.convertType(context.withScope(property), checker.getTypeOfSymbol(member));
  property.setFlag(ReflectionFlag.Readonly, !member.declarations.some(ts.isSetAccessor));
  context.finalizeDeclarationReflection(property);
}

/** Gives an alias the members of every side of its union, but for those of the platform. */
function addMembers(context, alias) {
  const { checker, converter } = context;
  const type = checker.getDeclaredTypeOfSymbol(context.getSymbolFromReflection(alias));
  const sides = (type.isUnion() ? type.types : [type]).map(membersOf);
  for (const member of sides.flat().filter(isOurs)) {
    const { name } = member;
    const isPlaceholder = checker.getTypeOfSymbol(member).flags & ts.TypeFlags.Undefined;
    if (isPlaceholder || name.endsWith('EventListener') || alias.getChildByName([name])) continue;
    if (member.declarations.some(ts.isGetAccessor)) addAccessor(context.withScope(alias), member);
    else converter.convertSymbol(context.withScope(alias), member);
    const isRequired = (side) => side.some((each) => each.name === name && !(each.flags & ts.SymbolFlags.Optional));
    alias.getChildByName([name])?.setFlag(ReflectionFlag.Optional, !sides.every(isRequired));
  }
}

export function load({ converter }) {
  const flattened = [];
  converter.on(Converter.EVENT_CREATE_DECLARATION, (context, reflection) => {
    if (!reflection.kindOf(ReflectionKind.TypeAlias) || !FLATTENED.test(reflection.name)) return;
    reflection.kind = ReflectionKind.Interface;
    addMembers(context, reflection);
    flattened.push(reflection);
  });
  converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const reflection of flattened) {
      project.removeTypeReflections(reflection.type);
      reflection.type = undefined;
    }
  });
  // Which hidden base class a member comes from is of no use to a reader.
  converter.on(Converter.EVENT_END, ({ project }) => {
    for (const reflection of Object.values(project.reflections)) {
      reflection.inheritedFrom = reflection.overwrites = undefined;
      reflection.extendedTypes &&= reflection.extendedTypes.filter((base) => base.reflection);
    }
  });
}
