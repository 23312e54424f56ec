using System.Text.Json.Serialization;

namespace Spate.Server.QBittorrent.Replies;

internal sealed record Category(string Name, [property: JsonPropertyName("savePath")] string SavePath)
{
    public static Dictionary<string, Category> ByName(IEnumerable<KeyValuePair<string, string>> savePaths) =>
        savePaths.ToDictionary(pair => pair.Key, pair => new Category(pair.Key, pair.Value));
}
