using System.Text;
using Microsoft.CodeAnalysis;

namespace Spate.Bencode.Generator;

/// <summary>A property or field, and the way in which a value that was read gets into it.</summary>
internal sealed class Member
{
    private readonly List<AttributeData> _attributes = [];

    public Member(ISymbol symbol, IMethodSymbol constructor, string? wordSeparator)
    {
        Symbol = symbol;
        Type = (symbol as IPropertySymbol)?.Type ?? ((IFieldSymbol)symbol).Type;
        Parameter = constructor.Parameters.FirstOrDefault(parameter => parameter.HasName(symbol.Name));
        for (ISymbol? current = symbol; current is not null; current = (current as IPropertySymbol)?.OverriddenProperty)
        {
            _attributes.AddRange(current.GetAttributes());
        }

        // A positional record's attributes land on its parameters, and those of a base record on the base's constructor.
        _attributes.AddRange(symbol.ContainingType.InstanceConstructors.Prepend(constructor)
            .SelectMany(method => method.Parameters)
            .Where(parameter => parameter.HasName(symbol.Name))
            .SelectMany(parameter => parameter.GetAttributes()));
        Key = _attributes.Find("Key").Argument() as string ?? JoinWords(symbol.Name, wordSeparator);
    }

    public ISymbol Symbol { get; }

    public ITypeSymbol Type { get; }

    public string Key { get; }

    public IParameterSymbol? Parameter { get; }

    public IMethodSymbol? Setter => (Symbol as IPropertySymbol)?.SetMethod;

    public bool IsSettable => Setter is not null || Symbol is IFieldSymbol { IsReadOnly: false };

    public bool IsRead => IsSettable || Parameter is not null;

    public bool IsSetAfterConstruction => IsSettable && Parameter is null && !HasRequiredModifier;

    public bool IsExtensionData => _attributes.Find("ExtensionData") is not null;

    public bool IsIncluded => _attributes.Find("Ignore") is null
        && (Symbol is IPropertySymbol { DeclaredAccessibility: Accessibility.Public }
            || _attributes.Find("Key") is not null || IsExtensionData || Parameter is not null);

    public bool HasRequiredModifier => Symbol is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true };

    /// <summary>Null is written by leaving the key out, so a nullable member is optional unless an attribute says otherwise.</summary>
    public bool IsRequired => !IsExtensionData && (_attributes.Find("Required") is not null
        || (HasRequiredModifier && Type.NullableAnnotation != NullableAnnotation.Annotated)
        || Parameter is { HasExplicitDefaultValue: false, NullableAnnotation: NullableAnnotation.NotAnnotated });

    public INamedTypeSymbol? Converter => _attributes.Find("Converter").Argument() as INamedTypeSymbol;

    private static string JoinWords(string name, string? separator)
    {
        if (separator is null)
        {
            return name;
        }

        var key = new StringBuilder();
        for (int i = 0; i < name.Length; i++)
        {
            bool startsWord = i > 0 && char.IsUpper(name[i])
                && (!char.IsUpper(name[i - 1]) || (i + 1 < name.Length && char.IsLower(name[i + 1])));
            key.Append(startsWord ? separator : "").Append(char.ToLowerInvariant(name[i]));
        }

        return key.ToString();
    }
}
