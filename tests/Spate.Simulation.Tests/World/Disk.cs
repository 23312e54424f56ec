using Spate.Metadata;
using Spate.Storage;

namespace Spate.Simulation.Tests.World;

[Flags]
internal enum DiskFaults
{
    None = 0,
    Read = 1,
    Write = 2,
    Flush = 4,
    Stamp = 8,
}

/// <summary>One torrent's files on a disk that takes time, ends calls out of order, fails, and forgets what was not synced.</summary>
internal sealed class Disk(Machine machine, int[] lengths) : IStorageProvider, ITorrentStorage
{
    private const int PageSize = 4096;

    private readonly StoredFile[] _files = Array.ConvertAll(lengths, length => new StoredFile(length));

    // Oldest first, each with the bytes that it replaced.
    private readonly List<(long Version, int File, int Offset, byte[] Before)> _unsynced = [];
    private long _version;

    /// <summary>The longest that a call takes. A flush takes ten times as long.</summary>
    public TimeSpan Latency { get; init; }

    public DiskFaults Faults { get; set; }

    /// <summary>How many calls have failed so far.</summary>
    public int Failures { get; private set; }

    private Random Random => machine.Network.Timeline.Random;

    public ReadOnlySpan<byte> this[int file] => _files[file].Bytes.AsSpan(0, Math.Max(0, _files[file].Length));

    /// <summary>Writes as another program would, durably.</summary>
    public void Put(int file, int offset, ReadOnlySpan<byte> data)
    {
        data.CopyTo(_files[file].Bytes.AsSpan(offset));
        (_files[file].Length, _files[file].Version) = (Math.Max(_files[file].Length, offset + data.Length), ++_version);
    }

    public void Remove(int file)
    {
        _files[file] = new StoredFile(lengths[file]);
        _unsynced.RemoveAll(write => write.File == file);
    }

    /// <summary>Loses some pages of the unsynced writes. The files' lengths and times survive, so nothing gives the loss away.</summary>
    public void CutPower()
    {
        foreach ((_, int file, int offset, byte[] before) in Enumerable.Reverse(_unsynced).Where(_ => !Random.OneIn(3)))
        {
            int kept = Random.Next(((before.Length - 1) / PageSize) + 1) * PageSize;
            before.AsSpan(kept).CopyTo(_files[file].Bytes.AsSpan(offset + kept));
        }

        _unsynced.Clear();
    }

    public ITorrentStorage Open(Metainfo torrent, string directory) => this;

    public async ValueTask<int> ReadAsync(int file, long offset, Memory<byte> buffer, CancellationToken cancellationToken)
    {
        await TakeTimeAsync(DiskFaults.Read);
        int count = (int)Math.Clamp(this[file].Length - offset, 0, buffer.Length);
        _files[file].Bytes.AsMemory((int)offset, count).CopyTo(buffer);
        return count;
    }

    public async ValueTask WriteAsync(int file, long offset, ReadOnlyMemory<byte> data, CancellationToken cancellationToken)
    {
        await TakeTimeAsync(DiskFaults.Write);
        _unsynced.Add((_version, file, (int)offset, _files[file].Bytes.AsSpan((int)offset, data.Length).ToArray()));
        Put(file, (int)offset, data.Span);
    }

    public async ValueTask FlushAsync(CancellationToken cancellationToken)
    {
        long covered = _version;
        await TakeTimeAsync(DiskFaults.Flush);
        _unsynced.RemoveAll(write => write.Version < covered);
    }

    public async ValueTask<FileStamp> GetStampAsync(int file, CancellationToken cancellationToken)
    {
        await TakeTimeAsync(DiskFaults.Stamp);
        return new FileStamp(_files[file].Length, _files[file].Version);
    }

    public ValueTask DeleteAsync(CancellationToken cancellationToken) => throw new InvalidOperationException("No one asked to delete.");

    public ValueTask DisposeAsync() => default;

    private async Task TakeTimeAsync(DiskFaults call)
    {
        if (Latency > TimeSpan.Zero)
        {
            await machine.Life.Delay(Latency * Random.NextDouble() * (call == DiskFaults.Flush ? 10 : 1));
        }

        if (Faults.HasFlag(call) && Random.OneIn(2))
        {
            Failures++;
            throw call == DiskFaults.Write ? new DiskFullException("simulated") : new IOException($"The simulated disk failed to {call}.");
        }
    }

    private sealed class StoredFile(int capacity)
    {
        public byte[] Bytes => field ??= new byte[capacity];

        public int Length { get; set; } = -1;

        public long Version { get; set; }
    }
}
