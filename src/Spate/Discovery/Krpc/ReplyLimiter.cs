using System.Net;
using Spate.Limits;
using Spate.Transports;

namespace Spate.Discovery.Krpc;

/// <summary>Bounds replies for each sender and overall, since a reply is larger than its query and a sender can be forged.</summary>
internal sealed class ReplyLimiter
{
    private readonly Lock _lock = new();
    private readonly Dictionary<IPEndPoint, Pacer> _senders = [];
    private readonly Pacer _internetBytes = PerSecond(DhtLimits.ReplyBytesPerSecond);
    private readonly Pacer _localBytes = PerSecond(DhtLimits.ReplyBytesPerSecond * DhtLimits.LocalAllowance);

    public bool Admit(IPEndPoint sender, TimeSpan now)
    {
        bool isPublic = AddressRules.IsPublic(sender.Address);
        IPEndPoint party = Hosts.Party(sender);
        lock (_lock)
        {
            if ((isPublic ? _internetBytes : _localBytes).WaitAt(now) > TimeSpan.Zero)
            {
                return false;
            }

            if (!_senders.TryGetValue(party, out Pacer? pacer))
            {
                if (_senders.Count == DhtLimits.SendersTracked)
                {
                    _senders.Clear();
                }

                _senders[party] = pacer = PerSecond(DhtLimits.RepliesPerSecondPerAddress * (isPublic ? 1 : DhtLimits.LocalAllowance));
            }

            return pacer.TryTake(now);
        }
    }

    public void Sent(IPEndPoint receiver, int bytes, TimeSpan now)
    {
        lock (_lock)
        {
            (AddressRules.IsPublic(receiver.Address) ? _internetBytes : _localBytes).Charge(now, bytes);
        }
    }

    private static Pacer PerSecond(int rate) => new(TimeSpan.FromSeconds(1) / rate, rate * DhtLimits.ReplyBurstSeconds);
}
