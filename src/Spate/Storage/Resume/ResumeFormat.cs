using System.Collections;
using System.Net;
using Spate.Limits;
using Spate.Metadata;

namespace Spate.Storage;

/// <summary>A resume record's bytes, as docs/storage.md lays them out.</summary>
internal static class ResumeFormat
{
    private static readonly StateFormat Frame = new("SPATERSM", version: 1);

    public static byte[] Encode(Metainfo torrent, ResumeRecord record) => Frame.Encode(writer =>
    {
        writer.Write(torrent.Hashes.ToString());
        writer.Write(record.Clean);
        writer.Write(record.Received);
        writer.Write(record.Uploaded);
        writer.Write(record.SeedingTime.Ticks);

        byte[] have = new byte[(record.Have.Length + 7) / 8];
        record.Have.CopyTo(have, 0);
        writer.Write(record.Have.Length);
        writer.Write(have);

        writer.Write(record.Stamps.Length);
        foreach (FileStamp stamp in record.Stamps)
        {
            writer.Write(stamp.Length);
            writer.Write(stamp.Version);
        }

        StateFormat.WriteNames(writer, record.Renames);
        writer.Write(Math.Min(record.Peers.Count, StorageLimits.MaxResumePeers));
        foreach (IPEndPoint peer in record.Peers.Take(StorageLimits.MaxResumePeers))
        {
            writer.Write(peer.ToString());
        }
    });

    /// <summary>Null unless the file holds an intact record of this torrent.</summary>
    public static ResumeRecord? Load(Metainfo torrent, string path) => Frame.Load(path, reader =>
        reader.ReadString() != torrent.Hashes.ToString() ? null : new ResumeRecord
        {
            Clean = reader.ReadBoolean(),
            Received = reader.ReadInt64(),
            Uploaded = reader.ReadInt64(),
            SeedingTime = TimeSpan.FromTicks(reader.ReadInt64()),
            Have = reader.ReadInt32() == torrent.PieceCount
                ? new BitArray(reader.ReadBytes((torrent.PieceCount + 7) / 8)) { Length = torrent.PieceCount }
                : throw new FormatException(),
            Stamps = StateFormat.ReadList(reader, () => new FileStamp(reader.ReadInt64(), reader.ReadInt64())),
            Renames = new Dictionary<int, string>(StateFormat.ReadNames(reader)),
            Peers = StateFormat.ReadList(reader, () => IPEndPoint.Parse(reader.ReadString())),
        });
}
