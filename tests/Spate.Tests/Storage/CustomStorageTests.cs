using Spate.Metadata;
using Spate.Storage;

namespace Spate.Tests.Storage;

public class CustomStorageTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Storage_that_is_asynchronous_and_reads_little_at_a_time_is_written_and_resumed()
    {
        using Sample sample = await Sample.CreateAsync(TorrentVersion.Hybrid);
        var memory = new MemoryStorage();
        await using var first = new PieceStore(sample.Torrent, new Remote(memory.Open(sample.Torrent, "")));
        await first.PrepareAsync(Token);
        await first.SetWantedAsync([true, true, false], Token);
        await sample.WriteAsync(first, 0, 5);
        ResumeRecord record = await sample.RecordAsync(first, [0, 5]);
        await sample.WriteAsync(first, 6);

        await using var second = new PieceStore(sample.Torrent, new Remote(memory.Open(sample.Torrent, "")));

        Assert.Equal([0, 5, 6], await sample.RestoreAsync(second, record));
        await Assert.ThrowsAsync<NotSupportedException>(async () => await second.MoveAsync(sample.Target, Token));
        await second.DeleteAsync(Token);
        Assert.Empty(await sample.CheckAsync(second));
    }

    private sealed class Remote(ITorrentStorage inner) : ITorrentStorage
    {
        public async ValueTask<int> ReadAsync(int file, long offset, Memory<byte> buffer, CancellationToken cancellationToken)
        {
            await Task.Yield();
            return await inner.ReadAsync(file, offset, buffer[..Math.Min(buffer.Length, 10_001)], cancellationToken);
        }

        public async ValueTask WriteAsync(int file, long offset, ReadOnlyMemory<byte> data, CancellationToken cancellationToken)
        {
            await Task.Yield();
            await inner.WriteAsync(file, offset, data, cancellationToken);
        }

        public ValueTask<FileStamp> GetStampAsync(int file, CancellationToken cancellationToken) =>
            inner.GetStampAsync(file, cancellationToken);

        public ValueTask FlushAsync(CancellationToken cancellationToken) => inner.FlushAsync(cancellationToken);

        public ValueTask DeleteAsync(CancellationToken cancellationToken) => inner.DeleteAsync(cancellationToken);

        public ValueTask DisposeAsync() => inner.DisposeAsync();
    }
}
