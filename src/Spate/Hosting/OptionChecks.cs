using System.Net;
using System.Text;
using Spate.Limits;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>Refuses settings that make no sense where they are given, and not later in the background.</summary>
internal static class OptionChecks
{
    private const int LeastMemory = 1 << 20;

    public static void Validate(ClientOptions options)
    {
        Require(options.Port is >= 0 and <= IPEndPoint.MaxPort, $"The port must be from 0 to {IPEndPoint.MaxPort}.");
        Require(options.MemoryBudget >= LeastMemory, "The memory budget must be at least 1 MiB.");
        Require(options.Extensions.Count <= SwarmLimits.Extensions / 2, $"There can be at most {SwarmLimits.Extensions / 2} extensions.");
        Validate(options.TorrentLimits);
        HashSet<string> names = [];
        for (Extension builtIn = Extension.Metadata; builtIn < Extension.FirstCustom; builtIn++)
        {
            names.Add(ExtensionHandshake.NameOf(builtIn));
        }

        foreach (string name in options.Extensions.Select(extension => extension.Name))
        {
            Require(
                name.Length is > 0 and <= 64 && Ascii.IsValid(name),
                $"An extension's name must be 1 to 64 ASCII characters, unlike '{name}'.");
            Require(names.Add(name), $"The extension name '{name}' is taken.");
        }
    }

    public static void Validate(AddOptions options)
    {
        Require(!string.IsNullOrEmpty(options.Directory), "The directory is empty.");
        Require(options.CacheSize is null or >= LeastMemory, "The cache must be at least 1 MiB.");
        Require(options.CacheSize is null || !options.ReadOnly, "A read-only torrent fetches nothing, so it cannot have a cache.");
    }

    public static void Validate(ClientLimits limits)
    {
        Validate(limits.Rates);
        Validate(limits.LocalRates ?? default);
        Require(limits.Connections > 0, "The limit on connections must be at least 1.");
    }

    public static void Validate(TorrentLimits limits)
    {
        Validate(limits.Rates);
        Require(limits.Connections > 0, "The limit on connections must be at least 1.");
        Require(limits.UploadSlots >= 0, "The number of upload slots cannot be negative.");
        Require(limits.SeedRatio is null or >= 0 && !(limits.SeedTime < TimeSpan.Zero), "A limit on seeding cannot be negative.");
    }

    private static void Validate(RateLimits rates) => Require(!(rates.Download < 0 || rates.Upload < 0), "A rate cannot be negative.");

    private static void Require(bool holds, string complaint)
    {
        if (!holds)
        {
            throw new ArgumentException(complaint);
        }
    }
}
