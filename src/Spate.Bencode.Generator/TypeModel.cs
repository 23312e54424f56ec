using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Spate.Bencode.Generator;

/// <summary>What a marked type consists of, checked so that whatever is written can be read back.</summary>
internal sealed class TypeModel
{
    // In the order of BencodeKeyNaming.
    private static readonly string?[] WordSeparators = [null, " ", "_", "-"];

    private readonly Compilation _compilation;

    public TypeModel(INamedTypeSymbol type, Compilation compilation)
    {
        Type = type;
        _compilation = compilation;
        CheckDeclaration(type);
        Constructor = ChooseConstructor(type);

        int naming = type.GetAttributes().Find("Serializable")?.NamedArguments.FirstOrDefault().Value.Value as int? ?? 0;
        string? separator = WordSeparators.ElementAtOrDefault(naming);
        List<Member> all = [.. PropertiesAndFields().Select(symbol => new Member(symbol, Constructor, separator))];
        Members = [.. all.Where(member => member.IsIncluded).OrderBy(member => SortKey(member.Key), StringComparer.Ordinal)];
        LeftOut = [.. all.Except(Members)];
        Members.ForEach(CheckMember);

        IParameterSymbol? stray = Constructor.Parameters
            .FirstOrDefault(parameter => !parameter.IsOptional && !all.Any(member => parameter.HasName(member.Symbol.Name)));
        if (stray is not null)
        {
            throw new UnsupportedException(stray, "is a constructor parameter without a property of the same name");
        }
    }

    public INamedTypeSymbol Type { get; }

    public IMethodSymbol Constructor { get; }

    /// <summary>In the order of their keys' bytes.</summary>
    public List<Member> Members { get; }

    public List<Member> LeftOut { get; }

    /// <summary>Whether plain C# cannot set the member once the object exists.</summary>
    public bool NeedsAccessor(Member member) => member.Setter is { } setter && (setter.IsInitOnly || !CanReach(setter));

    private static string SortKey(string key) => BitConverter.ToString(Encoding.UTF8.GetBytes(key));

    private static void CheckDeclaration(INamedTypeSymbol type)
    {
        if (type.IsAbstract || type.IsStatic || type.IsGenericType || type.IsRefLikeType || type.IsFileLocal)
        {
            throw new UnsupportedException(type, "must not be abstract, static, generic, file-local or a ref struct");
        }

        for (INamedTypeSymbol? current = type; current is not null; current = current.ContainingType)
        {
            if (!((TypeDeclarationSyntax)current.DeclaringSyntaxReferences[0].GetSyntax()).Modifiers.Any(SyntaxKind.PartialKeyword))
            {
                throw new UnsupportedException(current, "must be declared partial");
            }
        }
    }

    private static IMethodSymbol ChooseConstructor(INamedTypeSymbol type)
    {
        List<IMethodSymbol> declared = [.. type.InstanceConstructors.Where(constructor => !constructor.IsImplicitlyDeclared)];
        return declared.Find(constructor => constructor.GetAttributes().Find("Constructor") is not null)
            ?? (declared.Count == 1 ? declared[0] : null)
            ?? type.InstanceConstructors.FirstOrDefault(constructor => constructor.Parameters.IsEmpty)
            ?? throw new UnsupportedException(type, "has several constructors; mark one with [BencodeConstructor]");
    }

    private bool CanReach(ISymbol symbol) => _compilation.IsSymbolAccessibleWithin(symbol, Type);

    // An unmarked private field only backs a property, even if it shares its name with a constructor parameter.
    private bool IsCandidate(ISymbol symbol) => symbol switch
    {
        IPropertySymbol { GetMethod: { } getter } => CanReach(getter),
        IFieldSymbol { DeclaredAccessibility: Accessibility.Private } when symbol.GetAttributes().IsEmpty => false,
        _ => symbol is IFieldSymbol && CanReach(symbol),
    };

    // Of members with one name, the most derived hides the others.
    private IEnumerable<ISymbol> PropertiesAndFields() => Type.WithBases()
        .SelectMany(level => level.GetMembers())
        .Where(symbol => symbol is { IsStatic: false, CanBeReferencedByName: true })
        .Where(IsCandidate)
        .GroupBy(symbol => symbol.Name)
        .Select(sameName => sameName.First());

    private void CheckMember(Member member)
    {
        string? problem = member switch
        {
            { IsExtensionData: true } when member.Type.DefinitionName() != "Spate.Bencode.Nodes.BencodeDictionary" =>
                "must be a BencodeDictionary to hold unknown keys",
            { IsExtensionData: true } when Members.Count(other => other.IsExtensionData) > 1 =>
                "is not the only member with [BencodeExtensionData]",
            _ when Members.Count(other => other.Key == member.Key) > 1 => $"shares the key \"{member.Key}\" with another member",
            { IsRead: false } when member.IsExtensionData || member.IsRequired || HoldsState(member.Symbol) =>
                "could not be read back; give it a setter, a constructor parameter or [BencodeIgnore]",
            { Parameter: { } parameter } when !_compilation.HasImplicitConversion(member.Type, parameter.Type) =>
                "does not have the type of its constructor parameter",
            { IsSetAfterConstruction: true } when NeedsAccessor(member) && member.Symbol.ContainingType.IsGenericType =>
                "is declared in a generic base type, so it needs a plain setter or the required modifier",
            _ => null,
        };
        if (problem is not null)
        {
            throw new UnsupportedException(member.Symbol, problem);
        }
    }

    private static bool HoldsState(ISymbol symbol) => symbol is IFieldSymbol || symbol.ContainingType.GetMembers()
        .Any(other => other is IFieldSymbol field && SymbolEqualityComparer.Default.Equals(field.AssociatedSymbol, symbol));
}
