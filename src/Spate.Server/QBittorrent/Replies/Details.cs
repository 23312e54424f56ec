using System.Text.Json;
using System.Text.Json.Nodes;
using Spate.Server.Downloads;
using Spate.Transports;

namespace Spate.Server.QBittorrent.Replies;

/// <summary>The replies about one torrent.</summary>
internal static class Details
{
    private const int PieceMissing = 0;
    private const int PieceBegun = 1;
    private const int PieceHeld = 2;
    private const int TrackerOff = 0;
    private const int TrackerNotAsked = 1;
    private const int TrackerWorking = 2;
    private const int TrackerFailing = 4;

    public static object Properties(TorrentInfo torrent, DownloadDetail detail) => new
    {
        torrent.Name,
        torrent.Hash,
        torrent.InfohashV1,
        torrent.InfohashV2,
        torrent.SavePath,
        torrent.DownloadPath,
        Comment = detail.Comment ?? "",
        CreatedBy = detail.CreatedBy ?? "",
        CreationDate = -1,
        AdditionDate = torrent.AddedOn,
        CompletionDate = torrent.CompletionOn,
        LastSeen = torrent.SeenComplete,
        PieceSize = detail.PieceLength,
        PiecesNum = detail.PieceCount,
        PiecesHave = detail.PieceCount == 0 ? 0 : (int)Math.Round(detail.PieceMap.Average() * detail.PieceCount / 100),
        torrent.TotalSize,
        TotalDownloaded = torrent.Downloaded,
        TotalDownloadedSession = torrent.DownloadedSession,
        TotalUploaded = torrent.Uploaded,
        TotalUploadedSession = torrent.UploadedSession,
        TotalWasted = 0,
        DlSpeed = torrent.Dlspeed,
        DlSpeedAvg = (long)detail.Speeds.DefaultIfEmpty().Average(sample => sample.Download),
        UpSpeed = torrent.Upspeed,
        UpSpeedAvg = (long)detail.Speeds.DefaultIfEmpty().Average(sample => sample.Upload),
        DlLimit = torrent.DlLimit > 0 ? torrent.DlLimit : -1,
        UpLimit = torrent.UpLimit > 0 ? torrent.UpLimit : -1,
        torrent.Eta,
        TimeElapsed = torrent.TimeActive,
        torrent.SeedingTime,
        NbConnections = detail.Peers.Count,
        NbConnectionsLimit = -1,
        Seeds = torrent.NumSeeds,
        SeedsTotal = detail.Trackers.Max(tracker => tracker.Seeds) ?? torrent.NumSeeds,
        Peers = torrent.NumLeechs,
        PeersTotal = detail.Trackers.Max(tracker => tracker.Leechers) ?? torrent.NumLeechs,
        ShareRatio = torrent.Ratio,
        torrent.Popularity,
        torrent.Reannounce,
        torrent.Progress,
        torrent.HasMetadata,
        torrent.Private,
        detail.IsPrivate,
    };

    public static IEnumerable<JsonNode> Files(DownloadSnapshot download, DownloadDetail detail)
    {
        // Padding is not among the files. It shows in there being more pieces than the files alone would fill.
        long piece = detail.PieceLength;
        bool padded = (detail.PieceCount - 1) * piece >= download.TotalLength || download.InfoHashV2 is not null;
        long offset = 0;
        foreach (FileSnapshot file in download.Files!)
        {
            JsonNode row = JsonSerializer.SerializeToNode(new
            {
                file.Index,
                Name = file.Path,
                Size = file.Length,
                file.Progress,
                Priority = file.Priority switch { Priority.Skip => 0, Priority.High => 6, _ => 1 },
                Availability = download.Seeds > 0 ? 1 : file.Progress,
                PieceRange = new[] { PieceAt(offset), PieceAt(offset + Math.Max(0, file.Length - 1)) },
            }, ApiMethods.Json)!;
            if (file.Index == 0)
            {
                row["is_seed"] = download.Progress >= 1;
            }

            offset += padded ? (file.Length + piece - 1) / piece * piece : file.Length;
            yield return row;
        }

        long PieceAt(long position) => Math.Min(position / piece, detail.PieceCount - 1);
    }

    /// <summary>Beyond 1,000 pieces, a run of pieces that is partly there counts as begun.</summary>
    public static IEnumerable<int> PieceStates(DownloadDetail detail) => Enumerable.Range(0, detail.PieceCount)
        .Select(piece => detail.PieceMap[(int)((((piece + 1L) * detail.PieceMap.Count) - 1) / detail.PieceCount)])
        .Select(percent => percent switch { 0 => PieceMissing, 100 => PieceHeld, _ => PieceBegun });

    public static IEnumerable<object> Trackers(DownloadDetail detail, ClientOptions client)
    {
        return
        [
            Source("DHT", client.UseDht),
            Source("PeX", client.UsePeerExchange),
            Source("LSD", client.UseLocalDiscovery),
            .. detail.Trackers.Select((tracker, tier) =>
                Row(tracker, tier, tracker.IsWorking switch { true => TrackerWorking, false => TrackerFailing, null => TrackerNotAsked })),
        ];

        object Source(string name, bool isOn) =>
            Row(new TrackerView($"** [{name}] **", null, null, 0, 0), -1, isOn && !detail.IsPrivate ? TrackerWorking : TrackerOff);

        static object Row(TrackerView tracker, int tier, int status) => new
        {
            tracker.Url,
            Tier = tier,
            Status = status,
            Msg = tracker.Message ?? "",
            NumPeers = tracker.Seeds + tracker.Leechers ?? -1,
            NumSeeds = tracker.Seeds ?? -1,
            NumLeeches = tracker.Leechers ?? -1,
            NumDownloaded = -1,
        };
    }

    public static object Peers(DownloadDetail detail) => new
    {
        Rid = 1,
        FullUpdate = true,
        ShowFlags = false,
        Peers = detail.Peers.DistinctBy(peer => peer.Address).ToDictionary(peer => peer.Address, Peer),
    };

    private static object Peer(PeerView peer)
    {
        bool isAddress = System.Net.IPEndPoint.TryParse(peer.Address, out System.Net.IPEndPoint? address);
        return new
        {
            Ip = isAddress ? address!.Address.ToString() : peer.Address,
            Port = address?.Port ?? 0,
            peer.Client,
            PeerIdClient = "",
            Connection = peer.Transport switch { PeerTransport.Utp => "μTP", PeerTransport.Tcp => "BT", _ => "Web" },
            Flags = peer.IsEncrypted ? "E" : "",
            FlagsDesc = peer.IsEncrypted ? "E = Encrypted traffic" : "",
            peer.Progress,
            DlSpeed = peer.DownloadSpeed,
            UpSpeed = peer.UploadSpeed,
            Downloaded = 0,
            Uploaded = 0,
            Relevance = 0,
            Files = "",
        };
    }
}
