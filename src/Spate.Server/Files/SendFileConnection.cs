using System.IO.Pipelines;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http.Features;

namespace Spate.Server.Files;

/// <summary>
/// Lets the kernel send a file straight to the socket, which Kestrel does not do by itself. Kestrel counts a body against its
/// Content-Length, so it is given as many placeholder bytes as the kernel has sent, and this drops them on their way out.
/// </summary>
internal sealed class SendFileConnection(IDuplexPipe transport, Socket socket) : PipeWriter, IDuplexPipe
{
    /// <summary>With this, a flush ends only once the socket has it all, so a file cannot overtake what was written before it.</summary>
    public const int WriteBufferSize = 1;

    private const int Run = 32 << 20;
    private static readonly byte[] Placeholder = new byte[1 << 18];

    private readonly PipeWriter _output = transport.Output;
    private bool _isDropping;

    public PipeReader Input => transport.Input;

    public PipeWriter Output => this;

    public override bool CanGetUnflushedBytes => _output.CanGetUnflushedBytes;

    public override long UnflushedBytes => _output.UnflushedBytes;

    /// <summary>Only on Linux: desktop Windows lets two such sends run at a time.</summary>
    public static ConnectionDelegate Around(ConnectionDelegate next) => !OperatingSystem.IsLinux() ? next : connection =>
    {
        var wrapper = new SendFileConnection(
            connection.Transport, connection.Features.GetRequiredFeature<IConnectionSocketFeature>().Socket);
        connection.Transport = wrapper;
        connection.Features.Set(wrapper);
        return next(connection);
    };

    /// <summary>Sends a part of the file as the <paramref name="body"/> of a response that has started and has a length.</summary>
    public async Task SendAsync(PipeWriter body, FileStream file, long offset, long end)
    {
        await body.FlushAsync();
        while (offset < end)
        {
            int count = (int)Math.Min(end - offset, Run);
            await SendRunAsync(new SendPacketsElement(file, offset, count));
            Account(body, count);
            offset += count;
        }
    }

    public override Memory<byte> GetMemory(int sizeHint = 0) => _isDropping ? Placeholder : _output.GetMemory(sizeHint);

    public override Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public override void Advance(int bytes)
    {
        if (!_isDropping)
        {
            _output.Advance(bytes);
        }
    }

    public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default) =>
        _output.FlushAsync(cancellationToken);

    public override void CancelPendingFlush() => _output.CancelPendingFlush();

    public override void Complete(Exception? exception = null) => _output.Complete(exception);

    /// <summary>Aborting the request closes the socket, which ends this.</summary>
    private async Task SendRunAsync(SendPacketsElement run)
    {
        var sent = new TaskCompletionSource();
        using var send = new SocketAsyncEventArgs { SendPacketsElements = [run] };
        send.Completed += (_, _) => sent.SetResult();
        if (socket.SendPacketsAsync(send))
        {
            await sent.Task;
        }

        if (send.SocketError != SocketError.Success || send.BytesTransferred != run.Count)
        {
            throw new IOException($"A file was sent only in part ({send.SocketError}).");
        }
    }

    private void Account(PipeWriter body, int count)
    {
        _isDropping = true;
        try
        {
            for (int part; count > 0; count -= part)
            {
                body.Advance(part = Math.Min(count, body.GetMemory().Length));
            }
        }
        finally
        {
            _isDropping = false;
        }
    }
}
