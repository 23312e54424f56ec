using System.Collections.Concurrent;
using System.Net;
using Microsoft.Extensions.Time.Testing;
using Spate.Transports;

namespace Spate.Tests.Discovery;

internal sealed record Datagram(IPEndPoint From, IPEndPoint To, byte[] Bytes);

/// <summary>UDP in memory, on simulated time. No address here is ever contacted.</summary>
internal sealed class SimulatedDatagrams
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(100);

    private readonly ConcurrentDictionary<IPEndPoint, DatagramHandler> _listeners = [];
    private readonly ConcurrentQueue<Datagram> _travelling = [];

    public FakeTimeProvider Time { get; } = new();

    /// <summary>Sees each datagram, and says whether it arrives.</summary>
    public Func<Datagram, bool> Passes { get; set; } = _ => true;

    public IDatagramSocket Open(params IPEndPoint[] addresses) => new Socket(this, addresses);

    public void Deliver()
    {
        while (_travelling.TryDequeue(out Datagram datagram))
        {
            if (Passes(datagram) && _listeners.TryGetValue(datagram.To, out DatagramHandler listener))
            {
                listener(datagram.Bytes, datagram.From);
            }
        }
    }

    public void Run(TimeSpan duration, Func<bool> until = null)
    {
        for (; duration > TimeSpan.Zero && until?.Invoke() != true; duration -= Step)
        {
            Deliver();
            Time.Advance(Step);
        }

        Deliver();
    }

    public async Task<T> RunAsync<T>(Task<T> task)
    {
        await Wait.UntilAsync(() =>
        {
            Run(5 * Step);
            return task.IsCompleted;
        });
        return await task;
    }

    private sealed class Socket(SimulatedDatagrams network, IPEndPoint[] addresses) : IDatagramSocket
    {
        public int Port => addresses[0].Port;

        public void Send(ReadOnlySpan<byte> datagram, EndPoint receiver)
        {
            if (Array.Find(addresses, own => own.AddressFamily == receiver.AddressFamily) is { } from)
            {
                network._travelling.Enqueue(new Datagram(from, (IPEndPoint)receiver, datagram.ToArray()));
            }
        }

        public IDisposable Subscribe(DatagramHandler handler)
        {
            Array.ForEach(addresses, address => network._listeners[address] = handler);
            return new Subscription(() => Array.ForEach(addresses, address => network._listeners.TryRemove(address, out _)));
        }
    }
}
