using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Spate.Bencode.Generator;

namespace Spate.Architecture.Tests;

public partial class ManualTests
{
    // What an example may take for granted.
    private const string Context = """
        global using System; global using System.Buffers; global using System.Collections.Generic; global using System.IO;
        global using System.IO.Pipelines; global using System.Linq; global using System.Net; global using System.Net.Http;
        global using System.Security.Cryptography; global using System.Text; global using System.Threading;
        global using System.Threading.Tasks; global using Microsoft.AspNetCore.Builder; global using Microsoft.Extensions.Logging;
        global using Spate; global using Spate.AspNetCore; global using Spate.Bencode; global using Spate.Crawling;
        global using Spate.Bencode.Nodes; global using Spate.Bencode.Serialization;
        global using Spate.Discovery.Dht; global using Spate.Discovery.Krpc; global using Spate.Discovery.Trackers;
        global using Spate.Metadata; global using Spate.Storage; global using Spate.Transports; global using Spate.WebRtc;
        global using static Given;
        static class Given
        {
            public static TorrentClient client; public static Torrent torrent; public static CancellationToken ct;
            public static string magnet, pasted; public static HttpClient http; public static PipeReader pipe; public static InfoHash hash;
            public static IEd25519Verifier verifier; public static IEd25519Signer key;
        }
        """;

    private static readonly Lazy<MetadataReference[]> References = new(() =>
        [.. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path))]);

    public static TheoryData<string> Pages => Repository.Pages;

    public static TheoryData<string> PagesWithExamples =>
        [.. Pages.Select(row => row.Data).Where(page => Example().IsMatch(Repository.Read(page)))];

    [Theory]
    [MemberData(nameof(PagesWithExamples))]
    public void Examples_compile(string page)
    {
        IEnumerable<SyntaxTree> examples = Example().Matches(Repository.Read(page))
            .Select((match, number) => AsMethod(match.Groups[1].Value, number));
        var compilation = CSharpCompilation.Create(
            "Examples", [Parse(Context), .. examples], References.Value, new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary));

        CSharpGeneratorDriver.Create(new BencodeGenerator())
            .RunGeneratorsAndUpdateCompilation(compilation, out Compilation generated, out _, Wait.Token);

        Assert.Empty(generated.GetDiagnostics(Wait.Token).Where(found => found.Severity == DiagnosticSeverity.Error)
            .Select(found => found.ToString()));
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Links_lead_somewhere(string page)
    {
        IEnumerable<string> links = LocalLink().Matches(Repository.Read(page)).Select(match => match.Groups[1].Value);

        Assert.Empty(links.Where(link => !Exists(page, link)).ToArray());
    }

    [Fact]
    public void The_readme_lists_every_page_once()
    {
        IEnumerable<string> listed = PageRow().Matches(Repository.Read("README.md")).Select(match => match.Groups[1].Value);

        Assert.Equal(Pages.Select(row => row.Data).Where(page => Path.GetFileName(page) != "README.md").Order(), listed.Order());
    }

    [Fact]
    public void The_architecture_page_names_every_project_and_every_folder_of_the_engine_and_the_server()
    {
        string page = Repository.Read("docs/architecture.md");
        string[] parents = ["src", "src/Spate", "src/Spate.Server"];
        IEnumerable<string> folders = parents.SelectMany(parent => Directory.GetDirectories(Path.Combine(Repository.Root, parent)))
            .Where(folder => Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories).Any());

        Assert.Empty(folders.Where(folder => !page.Contains($"`{Path.GetFileName(folder)}`")).ToArray());
    }

    private static bool Exists(string page, string link)
    {
        string[] parts = link.Split('#');
        string target = Path.Combine(Repository.Root, parts[0] == "" ? page : Path.Combine(Path.GetDirectoryName(page), parts[0]));
        return Path.Exists(target)
            && (parts.Length == 1 || File.ReadLines(target).Any(line => line.StartsWith('#') && AnchorOf(line) == parts[1]));
    }

    private static string AnchorOf(string heading) =>
        string.Concat(heading.TrimStart('#', ' ').Replace(' ', '-').Where(c => char.IsLetterOrDigit(c) || c is '-' or '_'))
            .ToLowerInvariant();

    private static SyntaxTree AsMethod(string example, int number)
    {
        CompilationUnitSyntax unit = Parse(example).GetCompilationUnitRoot(Wait.Token);
        string statements = string.Concat(unit.Members.OfType<GlobalStatementSyntax>().Select(member => member.ToFullString()));
        string types =
            string.Concat(unit.Members.Where(member => member is not GlobalStatementSyntax).Select(member => member.ToFullString()));
        Assert.Empty(unit.GetDiagnostics());
        return Parse(
            $"{unit.Usings}\nstatic class Example{number} {{ static async Task RunAsync(string[] args) {{\n{statements}\n}} }}\n{types}");
    }

    private static SyntaxTree Parse(string code) => CSharpSyntaxTree.ParseText(code, cancellationToken: Wait.Token);

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Example();

    [GeneratedRegex(@"\]\((?!\w+:)([^)\s]+)\)")]
    private static partial Regex LocalLink();

    [GeneratedRegex(@"^\| \[[^]]+\]\(([^)]+)\) \|", RegexOptions.Multiline)]
    private static partial Regex PageRow();
}
