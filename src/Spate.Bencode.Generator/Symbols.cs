using Microsoft.CodeAnalysis;

namespace Spate.Bencode.Generator;

internal static class Symbols
{
    public static string FullName(this ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    /// <summary>The name with its namespace and without type arguments.</summary>
    public static string DefinitionName(this ITypeSymbol type) => $"{type.ContainingNamespace?.ToDisplayString()}.{type.Name}";

    public static bool Is(this ITypeSymbol type, ITypeSymbol? other) => SymbolEqualityComparer.Default.Equals(type, other);

    /// <summary>Finds <c>Bencode{name}Attribute</c>.</summary>
    public static AttributeData? Find(this IEnumerable<AttributeData> attributes, string name) => attributes.FirstOrDefault(
        attribute => attribute.AttributeClass?.DefinitionName() == $"Spate.Bencode.Serialization.Bencode{name}Attribute");

    public static object? Argument(this AttributeData? attribute) => attribute?.ConstructorArguments.FirstOrDefault().Value;

    public static IEnumerable<INamedTypeSymbol> WithBases(this INamedTypeSymbol type)
    {
        for (INamedTypeSymbol? current = type; current is not null; current = current.BaseType)
        {
            yield return current;
        }
    }

    /// <summary>The <c>T</c> of a <c>Nullable&lt;T&gt;</c>; null for any other type.</summary>
    public static ITypeSymbol? NullableValue(this ITypeSymbol type) =>
        type.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T ? ((INamedTypeSymbol)type).TypeArguments[0] : null;

    public static bool CanHoldNull(this ITypeSymbol type) => type.IsReferenceType || type.NullableValue() is not null;

    public static bool HasName(this ISymbol symbol, string name) => string.Equals(symbol.Name, name, StringComparison.OrdinalIgnoreCase);
}
