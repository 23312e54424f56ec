using Spate.Metadata;
using Spate.Picking;

namespace Spate.Hosting;

/// <summary>One file of a torrent as a seekable stream. A seek alone fetches nothing; the read after it does.</summary>
internal sealed class TorrentStream : Stream
{
    private readonly TorrentSession _session;
    private readonly TorrentContent _content;
    private readonly FileExtent _extent;
    private ReadWindow? _window;
    private bool _isDisposed;

    public TorrentStream(TorrentSession session, TorrentContent content, int file)
    {
        (_session, _content, _extent) = (session, content, content.Metainfo.Layout.ExtentOf(file));
        lock (session.Gate)
        {
            content.Readers.Count++;
            if (content.Selection.Touch(file))
            {
                content.Disk.Arrange();
            }
        }
    }

    public override bool CanRead => !_isDisposed;

    public override bool CanSeek => !_isDisposed;

    public override bool CanWrite => false;

    public override long Length => _extent.Length;

    public override long Position
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value);
            field = value;
        }
    }

    public override long Seek(long offset, SeekOrigin origin)
    {
        long position = offset + origin switch
        {
            SeekOrigin.Begin => 0,
            SeekOrigin.Current => Position,
            SeekOrigin.End => Length,
            _ => throw new ArgumentOutOfRangeException(nameof(origin)),
        };
        return Position = position >= 0 ? position : throw new IOException("A stream has no position before its start.");
    }

    public override int Read(byte[] buffer, int offset, int count) => ReadAsync(buffer, offset, count).GetAwaiter().GetResult();

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        buffer = buffer[..(int)Math.Clamp(Length - Position, 0, buffer.Length)];
        try
        {
            int count = 0;
            while (count == 0 && !buffer.IsEmpty)
            {
                cancellationToken.ThrowIfCancellationRequested();
                (count, bool isStored, Task? arrival) = Look(buffer.Span);
                if (isStored)
                {
                    await _content.ReadAsync(_extent.Offset + Position, buffer[..count], cancellationToken).ConfigureAwait(false);
                }

                await (arrival?.WaitAsync(cancellationToken) ?? Task.CompletedTask).ConfigureAwait(false);
            }

            Position += count;
            return count;
        }
        catch (OperationCanceledException)
        {
            StopFetching();
            throw;
        }
    }

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        lock (_session.Gate)
        {
            _content.Readers.Count -= _isDisposed ? 0 : 1;
            _isDisposed = true;
            StopFetching();
        }

        base.Dispose(disposing);
    }

    /// <summary>
    /// Finds how many bytes can be read from storage now; or copies those that are proven early; or else what to wait for.
    /// </summary>
    private (int Count, bool IsStored, Task? Arrival) Look(Span<byte> buffer)
    {
        lock (_session.Gate)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            _session.Signals.ThrowIfRemoved();
            long offset = _extent.Offset + Position;
            PieceLayout layout = _content.Metainfo.Layout;
            _content.Readers.Move(_window ??= new ReadWindow(layout.PieceLength, _extent.End), offset);

            // A bounded cache may evict any piece but the reader's own while it is being copied.
            int last = _content.Cache is null ? _window.Last : _window.First;
            int limit = (int)Math.Min(buffer.Length, layout.OffsetOf(last + 1) - offset);
            if (_content.IsChecked && _content.Inventory.ReadableAt(offset, limit) is > 0 and int stored)
            {
                return (stored, true, null);
            }

            if (_session.State.Downloader?.Assembler.ReadProven(offset, buffer) is > 0 and int proven)
            {
                return (proven, false, null);
            }

            return _session.Lifecycle.Error is { } error ? throw new IOException(error.Message, error)
                : _content.IsChecked && _session.Options is { ReadOnly: true } or { MetadataOnly: true }
                    ? throw new IOException("That part of the torrent is missing, and it was added not to fetch anything.")
                : (0, false, _content.Readers.Await(_window));
        }
    }

    private void StopFetching()
    {
        lock (_session.Gate)
        {
            if (_window is not null)
            {
                _content.Readers.Release(_window);
                _window = null;
            }
        }
    }
}
