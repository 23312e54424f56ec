using System.Buffers;
using System.Net.WebSockets;
using System.Threading.Channels;

namespace Spate.WebRtc.Trackers;

/// <summary>Tracker messages over a WebSocket, for either end: bounded in size, and sent from a bounded queue.</summary>
internal sealed class MessageSocket(WebSocket socket, TimeProvider time)
{
    private readonly Channel<byte[]> _outgoing = Channel.CreateBounded<byte[]>(WebRtcLimits.TrackerQueue);

    /// <summary>Queues a message, or drops it if the other end is not keeping up.</summary>
    public void Post(TrackerMessage message) => _outgoing.Writer.TryWrite(message.ToBytes());

    /// <summary>Queues a message when there is room. It is lost if the socket ends first.</summary>
    public async Task SendAsync(TrackerMessage message, CancellationToken cancellationToken)
    {
        byte[] bytes = message.ToBytes();
        while (await _outgoing.Writer.WaitToWriteAsync(cancellationToken).ConfigureAwait(false) && !_outgoing.Writer.TryWrite(bytes))
        {
        }
    }

    /// <summary>Closes the socket once what is queued has been sent.</summary>
    public void Close() => _outgoing.Writer.TryComplete();

    /// <summary>Runs until either end closes or fails. What cannot be read as a message is received as null.</summary>
    public async Task RunAsync(Action<TrackerMessage?> received, CancellationToken cancellationToken)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        Task[] loops = [WriteAsync(ending.Token), ReadAsync(received, ending.Token)];
        await Task.WhenAny(loops).ConfigureAwait(false);
        Close();
        Task both = Task.WhenAll(loops);
        await both.WaitAsync(WebRtcLimits.Linger, time, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ending.CancelAsync().ConfigureAwait(false);
        await both.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task WriteAsync(CancellationToken cancellationToken)
    {
        await foreach (byte[] message in _outgoing.Reader.ReadAllAsync(cancellationToken).ConfigureAwait(false))
        {
            await socket.SendAsync(message, WebSocketMessageType.Text, endOfMessage: true, cancellationToken).ConfigureAwait(false);
        }

        await socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, cancellationToken).ConfigureAwait(false);
    }

    private async Task ReadAsync(Action<TrackerMessage?> received, CancellationToken cancellationToken)
    {
        var message = new ArrayBufferWriter<byte>();
        while (true)
        {
            ValueWebSocketReceiveResult part = await socket.ReceiveAsync(message.GetMemory(4096), cancellationToken).ConfigureAwait(false);
            message.Advance(part.Count);
            if (part.MessageType == WebSocketMessageType.Close || message.WrittenCount > WebRtcLimits.TrackerMessageBytes)
            {
                return;
            }

            if (part.EndOfMessage)
            {
                received(TrackerMessage.Parse(message.WrittenSpan));
                message.ResetWrittenCount();
            }
        }
    }
}
