using System.Reflection;
using System.Xml.Linq;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace Spate.Architecture.Tests;

public class LayerTests
{
    private static readonly System.Reflection.Assembly Engine = typeof(TorrentClient).Assembly;
    private static readonly Lazy<ArchUnitNET.Domain.Architecture> Model = new(() => new ArchLoader().LoadAssembly(Engine).Build());

    [Theory]
    [InlineData("Spate.Bencode")]
    [InlineData("Spate", "Spate.Bencode")]
    [InlineData("Spate.WebRtc", "Spate")]
    [InlineData("Spate.AspNetCore", "Spate")]
    [InlineData("Spate.Server", "Spate.AspNetCore", "Spate.WebRtc")]
    [InlineData("Spate.Cli", "Spate.AspNetCore", "Spate.Server", "Spate.WebRtc")]
    public void Projects_point_one_way(string project, params string[] allowed)
    {
        IEnumerable<string> referenced = XDocument.Parse(Repository.Read($"src/{project}/{project}.csproj")).Descendants("ProjectReference")
            .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include").Value));

        Assert.Empty(referenced.Except([.. allowed, "Spate.Bencode.Generator"]));
    }

    [Fact]
    public void The_command_and_the_server_can_use_only_the_public_face()
    {
        IEnumerable<string> friends = Engine.GetCustomAttributes<System.Runtime.CompilerServices.InternalsVisibleToAttribute>()
            .Select(friend => friend.AssemblyName);

        Assert.All(friends, friend => Assert.Matches(@"(Tests|Benchmarks|Fuzz\w*)$", friend));
    }

    [Theory]
    [InlineData("Hashing")]
    [InlineData("Metadata")]
    [InlineData("Wire")]
    [InlineData("Picking", "Metadata", "Wire")]
    [InlineData("Storage", "Hashing", "Metadata")]
    [InlineData("Transports", "Metadata")]
    [InlineData("Discovery", "Metadata", "Transports", "Wire")]
    [InlineData("Swarm", "Metadata", "Picking", "Wire")]
    public void A_layer_knows_only_those_below_it(string layer, params string[] below)
    {
        string[] allowed = [layer, "Limits", "Shared", .. below];

        Assert.Empty(Uses(layer, used => LayerOf(used) is { } other && !allowed.Contains(other) && !IsPlainData(used)));
    }

    [Theory]
    [InlineData("Wire")]
    [InlineData("Picking")]
    [InlineData("Swarm")]
    public void Policy_has_no_input_or_output_and_no_clock_of_its_own(string layer)
    {
        string[] forbidden =
        [
            "System.IO.File", "System.IO.Stream", "System.Net.Sockets.Socket", "System.Net.Dns", "System.DateTime", "System.DateTimeOffset",
            "System.Diagnostics.Stopwatch", "System.Threading.Tasks.Task", "System.Threading.Thread", "System.Threading.Timer",
        ];

        Assert.Empty(Uses(layer, used => forbidden.Contains(used.FullName)));
    }

    [Fact]
    public void The_engine_has_no_static_field_that_can_be_set()
    {
        IEnumerable<FieldInfo> settable = Engine.GetTypes()
            .Where(type => !type.FullName.Contains('<'))
            .SelectMany(type => type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic))
            .Where(field => !field.IsInitOnly && !field.IsLiteral);

        Assert.Empty(settable.Select(field => $"{field.DeclaringType}.{field.Name}"));
    }

    private static string[] Uses(string layer, Func<IType, bool> which)
    {
        IType[] types = [.. Model.Value.Types.Where(type => LayerOf(type) == layer)];
        Assert.NotEmpty(types);
        return [.. types.SelectMany(type => type.Dependencies).Where(use => which(use.Target))
            .Select(use => $"{use.Origin.FullName} uses {use.Target.FullName}").Distinct()];
    }

    private static string LayerOf(IType type) =>
        Engine.GetType(type.FullName)?.Namespace?.Split('.') is ["Spate", var layer, ..] ? layer : null;

    /// <summary>Any layer may name an enum, or ask what kind an address is.</summary>
    private static bool IsPlainData(IType type) => Engine.GetType(type.FullName) is { IsEnum: true } or { Name: "Addresses" };
}
