using System.Text.Json;
using System.Text.Json.Nodes;
using Spate.Server.QBittorrent.Replies;

namespace Spate.Server.QBittorrent;

/// <summary>All that <c>sync/maindata</c> tells.</summary>
internal sealed record MainData(
    IReadOnlyDictionary<string, TorrentInfo> Torrents,
    IReadOnlyDictionary<string, Category> Categories,
    IReadOnlyCollection<string> Tags,
    IReadOnlyDictionary<string, string[]> Trackers,
    ServerState ServerState);

/// <summary>Remembers the last replies to each member, so that a client that names one gets only what has changed since.</summary>
internal sealed class SyncHistory
{
    private const int KeptPerMember = 8;
    private const int Rids = 1 << 30;
    private static readonly MainData Nothing = new(
        new Dictionary<string, TorrentInfo>(), new Dictionary<string, Category>(), [], new Dictionary<string, string[]>(), null!);

    private readonly Dictionary<Guid, List<(int Rid, MainData Data)>> _sent = [];

    // A number from before a restart must not pass for one from after it.
    private int _lastRid = Random.Shared.Next(Rids);

    public JsonObject Answer(Guid member, int knownRid, MainData now)
    {
        (int rid, MainData? known) = Exchange(member, knownRid, now);
        var reply = new JsonObject { ["rid"] = rid };
        if (known is null)
        {
            reply["full_update"] = true;
        }

        MainData before = known ?? Nothing;
        Compare("torrents", before.Torrents, now.Torrents, (old, torrent) =>
        {
            JsonObject? fields = ChangedFields(old, torrent);
            fields?.Remove("hash");
            return fields;
        });
        Compare("categories", before.Categories, now.Categories, (old, category) => old == category ? null : ToNode(category));
        Compare("trackers", before.Trackers, now.Trackers, (old, hashes) => old?.SequenceEqual(hashes) == true ? null : ToNode(hashes));
        Put("tags", ToNode(now.Tags.Except(before.Tags)));
        Put("tags_removed", ToNode(before.Tags.Except(now.Tags)));
        Put("server_state", ChangedFields(known?.ServerState, now.ServerState));
        return reply;

        void Compare<T>(
            string key, IReadOnlyDictionary<string, T> old, IReadOnlyDictionary<string, T> current, Func<T?, T, JsonNode?> change)
        {
            Put(key, new JsonObject(current
                .Select(pair => KeyValuePair.Create(pair.Key, change(old.GetValueOrDefault(pair.Key), pair.Value)))
                .Where(pair => pair.Value is not null)));
            Put($"{key}_removed", ToNode(old.Keys.Except(current.Keys)));
        }

        void Put(string key, JsonNode? value)
        {
            if (value is JsonObject { Count: > 0 } or JsonArray { Count: > 0 })
            {
                reply[key] = value;
            }
        }
    }

    private static JsonNode ToNode<T>(T value) => JsonSerializer.SerializeToNode(value, ApiMethods.Json)!;

    private static JsonObject? ChangedFields<T>(T? old, T now)
        where T : class
    {
        if (now.Equals(old))
        {
            return null;
        }

        JsonObject fields = ToNode(now).AsObject();
        foreach ((string name, JsonNode? value) in old is null ? [] : ToNode(old).AsObject())
        {
            _ = JsonNode.DeepEquals(value, fields[name]) && fields.Remove(name);
        }

        return fields;
    }

    private (int Rid, MainData? Known) Exchange(Guid member, int knownRid, MainData now)
    {
        lock (_sent)
        {
            _sent.TryAdd(member, []);
            List<(int Rid, MainData Data)> sent = _sent[member];
            MainData? known = sent.Find(reply => reply.Rid == knownRid).Data;
            _lastRid = (_lastRid % Rids) + 1;
            sent.Add((_lastRid, now));
            sent.RemoveRange(0, Math.Max(0, sent.Count - KeptPerMember));
            return (_lastRid, known);
        }
    }
}
