using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Spate.Bencode.Generator;

/// <summary>Implements <c>IBencodeSerializable</c> for each type that is marked <c>[BencodeSerializable]</c>.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class BencodeGenerator : IIncrementalGenerator
{
    private static readonly DiagnosticDescriptor Unsupported = new(
        "BENCODE001", "The type cannot be serialized as bencode", "{0}",
        "Spate.Bencode", DiagnosticSeverity.Error, isEnabledByDefault: true);

    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        // Results hold text and no symbols, so the compiler can tell that a type's code has not changed.
        var results = context.SyntaxProvider.ForAttributeWithMetadataName(
            "Spate.Bencode.Serialization.BencodeSerializableAttribute",
            static (node, _) => node is TypeDeclarationSyntax,
            static (target, _) => Generate((INamedTypeSymbol)target.TargetSymbol, target.SemanticModel.Compilation));

        context.RegisterSourceOutput(results, static (output, result) =>
        {
            if (result.Problem is null)
            {
                output.AddSource(result.FileName, result.Source);
            }
            else
            {
                output.ReportDiagnostic(result.Problem);
            }
        });
    }

    private static (string FileName, string Source, Diagnostic? Problem) Generate(INamedTypeSymbol type, Compilation compilation)
    {
        try
        {
            return (type.ToDisplayString().Replace("@", "") + ".g.cs", new TypeEmitter(new TypeModel(type, compilation)).Emit(), null);
        }
        catch (UnsupportedException problem)
        {
            Location? place = problem.Symbol.Locations.Concat(type.Locations).FirstOrDefault(location => location.IsInSource);
            return ("", "", Diagnostic.Create(Unsupported, place, problem.Message));
        }
    }
}
