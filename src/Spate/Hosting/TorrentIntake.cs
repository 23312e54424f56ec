using System.Collections;
using System.Net;
using Spate.Metadata;
using Spate.Storage;
using Spate.Transports;
using Spate.Transports.WebSeeds;

namespace Spate.Hosting;

/// <summary>Turns what a caller gives into a running torrent.</summary>
internal static class TorrentIntake
{
    /// <summary>With <paramref name="known"/>, the caller vouches for data that is there, in place of a stored resume record.</summary>
    public static async Task<Torrent> AddAsync(
        ClientServices services, TorrentSource source, AddOptions options, ResumeRecord? known, CancellationToken cancellationToken)
    {
        OptionChecks.Validate(options);
        INetwork network = options.AddressFilter is { } filter ? services.Gateway.Restricted(filter) : services.Gateway.Network;
        source = await ResolveAsync(source, options, network, cancellationToken).ConfigureAwait(false);
        MagnetLink? link = source.Magnet;
        Metainfo? metainfo = source.Metainfo;
        InfoHashes hashes = metainfo?.Hashes ?? link!.Hashes;
        Metainfo? cached = link is null || options.MetadataOnly
            ? null
            : await RecallAsync(services, link, cancellationToken).ConfigureAwait(false);

        var created = new TorrentSession(services, hashes, link, options, network);
        TorrentSession session;
        while ((session = services.Torrents.Enter(created, hashes)).Lifecycle.Closure is { } closure && session != created)
        {
            await closure.WaitAsync(cancellationToken).ConfigureAwait(false);
        }

        Introduce(session, link, metainfo, options, network);
        if ((metainfo ?? cached) is { } given)
        {
            session.Lifecycle.Learn(given, isFromPeers: false, known);
        }
        else
        {
            ExactSources.Try(session, [.. link!.ExactSources, .. link.AcceptableSources], network);
        }

        session.Lifecycle.Apply();
        return session.Torrent;
    }

    public static async Task<Torrent> SeedAsync(
        ClientServices services, string path, CreateOptions? create, AddOptions options, CancellationToken cancellationToken)
    {
        DateTime started = DateTime.UtcNow;
        (Metainfo metainfo, string directory, IReadOnlyDictionary<int, string> renames) =
            await TorrentCreator.CreateInPlaceAsync(path, create, null, cancellationToken).ConfigureAwait(false);
        IStorageProvider files = services.Storage as FileStorage ?? new FileStorage();
        var store = new PieceStore(metainfo, files.Open(metainfo, directory));
        await using (store.ConfigureAwait(false))
        {
            store.Folder!.UseNames(renames);
            FileStamp[] stamps = await store.StampsAsync(cancellationToken).ConfigureAwait(false);

            // The files have only just been hashed. That is done again only for one that was written meanwhile.
            for (int file = 0; file < stamps.Length; file++)
            {
                stamps[file] = File.GetLastWriteTimeUtc(store.LocationOf(file)!) < started ? stamps[file] : FileStamp.Missing;
            }

            var known =
                new ResumeRecord { Have = new BitArray(metainfo.PieceCount, true), Stamps = stamps, Clean = true, Renames = renames };
            options = options with { Directory = directory, Storage = files };
            return await StartSeedAsync(services, metainfo, options, known, cancellationToken).ConfigureAwait(false);
        }
    }

    public static async Task<Torrent> SeedAsync(
        ClientServices services, string name, ReadOnlyMemory<byte> data, CreateOptions? create, AddOptions options,
        CancellationToken cancellationToken)
    {
        Metainfo metainfo = await TorrentCreator.CreateAsync(name, data, create, cancellationToken).ConfigureAwait(false);
        options = options with { Storage = options.Storage ?? new MemoryStorage() };
        var store = new PieceStore(metainfo, options.Storage.Open(metainfo, Path.GetFullPath(options.Directory)));
        await using (store.ConfigureAwait(false))
        {
            if (store.LocationOf(0) is not { } path || !File.Exists(path))
            {
                await store.WriteAsync(0, data, cancellationToken).ConfigureAwait(false);
            }
            else if (!await HoldsExactlyAsync(store, data, cancellationToken).ConfigureAwait(false))
            {
                throw new IOException($"'{path}' exists already, with other content. Choose another name or folder.");
            }
        }

        return await StartSeedAsync(services, metainfo, options, null, cancellationToken).ConfigureAwait(false);
    }

    private static async Task<bool> HoldsExactlyAsync(PieceStore store, ReadOnlyMemory<byte> data, CancellationToken cancellationToken)
    {
        FileStamp[] stamps = await store.StampsAsync(cancellationToken).ConfigureAwait(false);
        bool isSame = stamps[0].Length == data.Length;
        byte[] buffer = new byte[64 << 10];
        for (int done = 0, count; isSame && done < data.Length; done += count)
        {
            count = Math.Min(buffer.Length, data.Length - done);
            isSame = await store.TryReadAsync(done, buffer.AsMemory(0, count), cancellationToken).ConfigureAwait(false)
                && data.Span.Slice(done, count).SequenceEqual(buffer.AsSpan(0, count));
        }

        return isSame;
    }

    private static async Task<Torrent> StartSeedAsync(
        ClientServices services, Metainfo metainfo, AddOptions options, ResumeRecord? known, CancellationToken cancellationToken)
    {
        // The trackers of a torrent that the caller makes are the caller's own choice.
        options = options with { ReadOnly = true, Trackers = [.. options.Trackers, .. metainfo.Trackers.SelectMany(tier => tier)] };
        Torrent torrent = await AddAsync(services, TorrentSource.From(metainfo), options, known, cancellationToken).ConfigureAwait(false);
        await torrent.WaitForCheckAsync(cancellationToken).ConfigureAwait(false);
        return torrent;
    }

    private static async Task<TorrentSource> ResolveAsync(
        TorrentSource source, AddOptions options, INetwork network, CancellationToken cancellationToken)
    {
        if (source.Path is not null && options.AddressFilter is not null)
        {
            throw new InvalidTorrentException("That is not a magnet link, an info hash or a web address.");
        }

        source = await source.ReadFileAsync(cancellationToken).ConfigureAwait(false);
        return source.Url is null ? source : await source.ResolveAsync(network.Http, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>The metadata that an earlier run fetched for this link.</summary>
    private static async Task<Metainfo?> RecallAsync(ClientServices services, MagnetLink link, CancellationToken cancellationToken)
    {
        Metainfo? saved = services.Records is { } records
            ? await records.LoadMetainfoAsync(link.Hashes, cancellationToken).ConfigureAwait(false)
            : null;
        return saved?.WithTrackers(link.Trackers.Select(url => new[] { url })).WithWebSeeds(link.WebSeeds);
    }

    private static void Introduce(TorrentSession session, MagnetLink? link, Metainfo? metainfo, AddOptions options, INetwork network)
    {
        session.Presence.Restrict(options.AddressFilter);
        if (session.Services.Options.UseTrackers)
        {
            session.Presence.Trackers.Add(metainfo?.Trackers ?? link!.Trackers.Select(url => (IReadOnlyList<Uri>)[url]), network);
        }

        session.Presence.Trackers.Add(options.Trackers.Select(url => new[] { url }), network);
        session.WebSeeds.Add([.. options.WebSeeds, .. metainfo?.WebSeeds ?? link!.WebSeeds], WebSeedKind.Files, network);
        session.WebSeeds.Add(metainfo?.HttpSeeds ?? [], WebSeedKind.Pieces, network);
        foreach (EndPoint peer in options.Peers.Concat(link?.Peers ?? []))
        {
            session.Presence.AddPeer(peer, network);
        }

        foreach (IPEndPoint node in metainfo?.DhtNodes.OfType<IPEndPoint>().Where(node => network.Allows(node.Address)) ?? [])
        {
            session.Services.Discovery.AddDhtNode(node);
        }
    }
}
