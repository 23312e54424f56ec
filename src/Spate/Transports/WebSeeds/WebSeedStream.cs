using System.Runtime.CompilerServices;
using Spate.Limits;
using Spate.Shared;

namespace Spate.Transports.WebSeeds;

/// <summary>A run of piece space, fetched part by part as it is read.</summary>
/// <param name="open">Opens the first part of what lies between two offsets.</param>
/// <param name="position">Where the run starts.</param>
/// <param name="end">Where it ends.</param>
/// <param name="time">Measures the server's silence.</param>
internal sealed class WebSeedStream(Func<long, long, CancellationToken, Task<WebSeedPart>> open, long position, long end, TimeProvider time)
    : AsyncOnlyStream
{
    private readonly CancellationTokenSource _abort = new(Timeout.InfiniteTimeSpan, time);
    private WebSeedPart? _part;
    private int _leftInPart;
    private volatile bool _disposed;

    public override bool CanWrite => false;

    /// <summary>Makes the first request, so that a seed that is of no use fails before anything is read.</summary>
    public async Task StartAsync(CancellationToken cancellationToken) => await ReadAsync(default, cancellationToken).ConfigureAwait(false);

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (position == end)
        {
            return 0;
        }

        using CancellationTokenRegistration link =
            cancellationToken.UnsafeRegister(static abort => ((CancellationTokenSource)abort!).Cancel(), _abort);
        _abort.CancelAfter(TransportLimits.WebSeedSilenceTimeout);
        try
        {
            if (_leftInPart == 0)
            {
                _part?.Dispose();
                _part = await open(position, end, _abort.Token).ConfigureAwait(false);
                _leftInPart = _part.Length;
            }

            buffer = buffer[..Math.Min(buffer.Length, _leftInPart)];
            int count = _part!.Body is { } body && !buffer.IsEmpty
                ? await body.ReadAsync(buffer, _abort.Token).ConfigureAwait(false)
                : Zeros(buffer);
            (position, _leftInPart) = (position + count, _leftInPart - count);
            return count > 0 || buffer.IsEmpty ? count : throw new WebSeedException("The web seed's reply ended early.");
        }
        catch (OperationCanceledException error)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw new WebSeedException($"The web seed was silent for {TransportLimits.WebSeedSilenceTimeout.TotalSeconds} s.", error);
        }
        catch (Exception error) when (error is HttpRequestException or (IOException and not WebSeedException))
        {
            throw new WebSeedException($"The web seed failed: {(error.InnerException ?? error).Message}", error);
        }
        finally
        {
            _abort.CancelAfter(Timeout.InfiniteTimeSpan);
            if (_disposed)
            {
                _part?.Dispose();
            }
        }
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        // Cancelling also frees the timer, and unlike disposing it leaves a read that is under way something to end with.
        _disposed = true;
        _abort.Cancel();
        _part?.Dispose();
        base.Dispose(disposing);
    }

    private static int Zeros(Memory<byte> buffer)
    {
        buffer.Span.Clear();
        return buffer.Length;
    }
}
