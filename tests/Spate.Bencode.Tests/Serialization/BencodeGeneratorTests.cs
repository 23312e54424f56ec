using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Spate.Bencode.Generator;

namespace Spate.Bencode.Tests.Serialization;

public class BencodeGeneratorTests
{
    private static readonly MetadataReference[] References =
    [
        MetadataReference.CreateFromFile(typeof(object).Assembly.Location),
        MetadataReference.CreateFromFile(Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location), "System.Runtime.dll")),
        MetadataReference.CreateFromFile(typeof(BencodeSerializer).Assembly.Location),
    ];

    [Theory]
    [InlineData("class A;", "'A' must be declared partial")]
    [InlineData("partial class A<T>;", "'A' must not be abstract, static, generic")]
    [InlineData("partial record A(double Ratio);", "'Ratio' holds double, which needs")]
    [InlineData("partial record A(int?[] Gaps);", "'Gaps' holds int?, which needs")]
    [InlineData("partial record A(int X, [BencodeKey(\"X\")] int Y);", "shares the key \"X\"")]
    [InlineData("partial class A { public int[] Items { get; } = []; }", "'Items' could not be read back")]
    [InlineData("partial class A(int size);", "'size' is a constructor parameter without")]
    [InlineData("partial class A { A(int a) { } A(long a) { } }", "mark one with [BencodeConstructor]")]
    [InlineData("partial record A([BencodeExtensionData] string Rest);", "'Rest' must be a BencodeDictionary")]
    [InlineData("partial record A([BencodeConverter(typeof(string))] int X);", "is not a BencodeConverter<int>")]
    public void A_type_that_cannot_work_is_a_compiler_error_that_says_why(string declaration, string message)
    {
        SyntaxTree source = CSharpSyntaxTree.ParseText(
            $"using Spate.Bencode.Serialization; [BencodeSerializable] {declaration}", cancellationToken: Wait.Token);
        var compilation = CSharpCompilation.Create("Sample", [source], References);
        GeneratorDriverRunResult result =
            CSharpGeneratorDriver.Create(new BencodeGenerator()).RunGenerators(compilation, Wait.Token).GetRunResult();

        Diagnostic error = Assert.Single(result.Diagnostics);
        Assert.Equal(("BENCODE001", true), (error.Id, error.Location.IsInSource));
        Assert.Contains(message, error.GetMessage(null));
        Assert.Empty(result.GeneratedTrees);
    }
}
