using System.Net;
using System.Net.Sockets;
using Spate.Transports;

namespace Spate.WebRtc.Ice;

/// <summary>Asks STUN servers at which IPv4 address and port our datagrams leave the NAT. The first to answer is believed.</summary>
internal sealed class ReflexiveLookup(DatagramOutput send)
{
    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(400);

    private readonly TaskCompletionSource<IPEndPoint?> _found = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly UInt128 _transaction = StunMessage.NewTransaction();

    /// <summary>Null if no server answers in time.</summary>
    public async Task<IPEndPoint?> FindAsync(IReadOnlyList<EndPoint> servers, INetwork network, TimeProvider time)
    {
        using var patience = new CancellationTokenSource(WebRtcLimits.GatherTimeout, time);
        Task asking = Task.WhenAll(
            servers.Take(WebRtcLimits.StunServers).Select(server => AskAsync(server, network, time, patience.Token)));
        await Task.WhenAny(_found.Task, asking).ConfigureAwait(false);
        await patience.CancelAsync().ConfigureAwait(false);
        _found.TrySetResult(null);
        return await _found.Task.ConfigureAwait(false);
    }

    public bool TryReceive(StunMessage message)
    {
        if (message.Transaction != _transaction)
        {
            return false;
        }

        if (message is { Type: StunType.Success, MappedAddress: { } outside } && Candidate.IsUnicast(outside.Address))
        {
            _found.TrySetResult(outside);
        }

        return true;
    }

    private async Task AskAsync(EndPoint server, INetwork network, TimeProvider time, CancellationToken cancellationToken)
    {
        try
        {
            (string host, int port) = server is DnsEndPoint name
                ? (name.Host, name.Port)
                : (((IPEndPoint)server).Address.ToString(), ((IPEndPoint)server).Port);
            IReadOnlyList<EndPoint> found = await network.ResolveAsync(host, port, cancellationToken).AsTask()
                .WaitAsync(cancellationToken).ConfigureAwait(false);
            while (found.FirstOrDefault(at => at.AddressFamily == AddressFamily.InterNetwork) is IPEndPoint address)
            {
                send(new StunWriter(new byte[StunWriter.BufferLength], StunType.Request, _transaction).Finish(), address);
                await Task.Delay(Retry, time, cancellationToken).ConfigureAwait(false);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // Our own addresses are still of use.
        }
    }
}
