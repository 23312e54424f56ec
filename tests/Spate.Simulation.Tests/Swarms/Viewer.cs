namespace Spate.Simulation.Tests.Swarms;

/// <summary>Reads a running node's files as a player does, and compares every byte with the truth.</summary>
internal sealed class Viewer(Node node)
{
    private readonly Torrent _torrent = node.Torrent;
    private readonly Life _life = node.Machine.Life;
    private readonly byte[] _buffer = new byte[(int)node.Timeline.Random.Scale(4000, 80_000)];

    private Random Random => node.Timeline.Random;

    /// <summary>Opens, seeks, reads, loses patience and closes, for as long as the condition holds.</summary>
    public async Task BrowseAsync(Func<bool> goesOn)
    {
        while (goesOn() && node.Torrent == _torrent)
        {
            int failures = node.Disk.Failures;
            try
            {
                await _torrent.WaitForMetadataAsync();
                TorrentFile file = Random.Pick(_torrent.Files);
                await using Stream stream = file.OpenRead();
                for (int seeks = Random.Next(1, 5); seeks > 0; seeks--)
                {
                    using var patience = new CancellationTokenSource(Random.Seconds(0.05, 60), _life);
                    stream.Position = Random.NextInt64(file.Length + 1);
                    await ReadAsync(file, stream, (long)Random.Scale(1, 1 << 20), patience.Token);
                    await _life.Delay(Random.Seconds(0.01, 3));
                }
            }
            catch (OperationCanceledException)
            {
                node.Timeline.Note(node, "gives up a read");
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                bool isExplained = node.Torrent != _torrent || node.Disk.Failures > failures || _torrent.Status.Error is not null;
                node.Require(isExplained, $"A read failed for no reason: {error.Message}");
            }

            await _life.Delay(Random.Seconds(0.05, 5));
        }
    }

    public async Task ReadAllAsync()
    {
        await _torrent.WaitForMetadataAsync();
        foreach (TorrentFile file in _torrent.Files)
        {
            await using Stream stream = file.OpenRead();
            await ReadAsync(file, stream, file.Length, default);
        }
    }

    public async Task ReadAsync(TorrentFile file, Stream stream, long length, CancellationToken cancellationToken)
    {
        for (long end = Math.Min(file.Length, stream.Position + length); stream.Position < end;)
        {
            long position = stream.Position;
            int count = await stream.ReadAsync(_buffer.AsMemory(0, (int)Math.Min(_buffer.Length, end - position)), cancellationToken);
            node.Timeline.Trace(position + count);
            Assert.True(count > 0, "A stream ended early.");
            node.Require(node.Payload.In(file.Index, position, count).SequenceEqual(_buffer.AsSpan(0, count)), "A reader got wrong bytes.");
        }
    }
}
