using System.Net;
using System.Net.Sockets;

namespace Spate.Server.Accounts;

/// <summary>Counts failed logins. One address cannot lock a person out, and many together get few guesses. Not thread-safe.</summary>
internal sealed class LoginThrottle(TimeProvider time)
{
    private readonly Dictionary<(string? Name, IPAddress? From), (int Count, DateTimeOffset Until)> _failures = [];
    private DateTimeOffset _nextSweep;

    public void Admit(string name, IPAddress? from)
    {
        DateTimeOffset now = time.GetUtcNow();
        foreach ((var key, int limit) in Counters(name, from))
        {
            if (_failures.TryGetValue(key, out var failures) && failures.Count >= limit && failures.Until > now)
            {
                TimeSpan wait = failures.Until - now;
                string message = $"Too many failed logins. Try again in {Math.Ceiling(wait.TotalMinutes)} min.";
                throw new RefusedException(StatusCodes.Status429TooManyRequests, message) { RetryAfter = wait };
            }
        }
    }

    public void Failed(string name, IPAddress? from)
    {
        DateTimeOffset now = time.GetUtcNow();
        if (now >= _nextSweep)
        {
            _nextSweep = now + ServerLimits.FailureWindow;
            _failures.Where(entry => entry.Value.Until <= now).ToList().ForEach(entry => _failures.Remove(entry.Key));
        }

        foreach ((var key, _) in Counters(name, from))
        {
            _failures[key] = _failures.TryGetValue(key, out var failures) && failures.Until > now
                ? (failures.Count + 1, failures.Until)
                : (1, now + ServerLimits.FailureWindow);
        }
    }

    public void Succeeded(string name, IPAddress? from) => _failures.Remove((name, NetworkOf(from)));

    private static ((string?, IPAddress?) Key, int Limit)[] Counters(string name, IPAddress? from) =>
    [
        ((name, NetworkOf(from)), ServerLimits.FailuresPerNameAndAddress),
        ((null, NetworkOf(from)), ServerLimits.FailuresPerAddress),
        ((name, null), ServerLimits.FailuresPerName),
    ];

    /// <summary>One IPv6 host has a whole /64 to send from.</summary>
    private static IPAddress NetworkOf(IPAddress? address) => address switch
    {
        null => IPAddress.None,
        { IsIPv4MappedToIPv6: true } => address.MapToIPv4(),
        { AddressFamily: AddressFamily.InterNetworkV6 } => new IPAddress([.. address.GetAddressBytes()[..8], .. new byte[8]]),
        _ => address,
    };
}
