using Spate.Metadata;

namespace Spate.Interop.Tests.Transports;

/// <summary>A file to pass between two programs, its .torrent, and an empty folder to receive it.</summary>
internal sealed class Payload : IDisposable
{
    private Payload()
    {
    }

    public TempFolder Folder { get; } = new();

    public Metainfo Metainfo { get; private set; }

    public string TorrentFile => Folder["data.torrent"];

    public string Source => Folder["source"];

    public string Target => Folder["target"];

    public static async Task<Payload> CreateAsync(int length)
    {
        var payload = new Payload();
        string file = payload.Folder.Write("source/data.bin", TestData.Bytes(length));
        payload.Metainfo = await TorrentCreator.CreateAsync(file, new CreateOptions { Version = TorrentVersion.V1 }, null, Wait.Token);
        payload.Folder.Write("data.torrent", payload.Metainfo.ToBytes());
        Directory.CreateDirectory(payload.Target);
        return payload;
    }

    public void AssertArrived() => TestData.AssertSameTree(Source, Target);

    public void Dispose() => Folder.Dispose();
}
