using Spate.Transports;

namespace Spate.WebRtc.Sessions;

/// <summary>
/// Most offers go unanswered, so those made within a short while share a port and one STUN lookup. After that the NAT may have
/// forgotten the port, or the machine's addresses may have changed, and a new one is opened.
/// </summary>
internal sealed class OfferPorts(Func<INetwork, Task<UdpPort>> open, TimeProvider time) : IDisposable
{
    private static readonly TimeSpan Freshness = TimeSpan.FromSeconds(15);

    private readonly Lock _lock = new();
    private readonly Dictionary<INetwork, Task<UdpPort>> _current = [];
    private readonly CancellationTokenSource _closing = new();

    /// <summary>Calls back while the port is sure to be open.</summary>
    public async Task<T> UseAsync<T>(INetwork network, Func<UdpPort, T> use, CancellationToken cancellationToken)
    {
        while (true)
        {
            Task<UdpPort>? opening;
            lock (_lock)
            {
                ObjectDisposedException.ThrowIf(_closing.IsCancellationRequested, this);
                if (!_current.TryGetValue(network, out opening))
                {
                    _current[network] = opening = Task.Run(() => open(network), CancellationToken.None);
                    _ = RetireAsync(network, opening);
                }
                else if (opening.IsCompletedSuccessfully)
                {
                    return use(opening.Result);
                }
            }

            await opening.WaitAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    public void Dispose() => _closing.Cancel();

    private async Task RetireAsync(INetwork network, Task<UdpPort> opening)
    {
        await ((Task)opening).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (opening.IsCompletedSuccessfully)
        {
            await Task.Delay(Freshness, time, _closing.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        lock (_lock)
        {
            _current.Remove(network);
        }

        if (opening.IsCompletedSuccessfully)
        {
            opening.Result.Release();
        }
    }
}
