namespace Spate.Discovery.Trackers;

/// <summary>A tracker refused a request, answered nonsense or could not be reached.</summary>
/// <param name="message">One line that names the cause.</param>
/// <param name="innerException">The network error behind it, if any.</param>
public sealed class TrackerException(string message, Exception? innerException = null) : IOException(message, innerException)
{
    /// <summary>How long the tracker asked to be left alone (BEP 31); <see cref="TimeSpan.MaxValue"/> means for good.</summary>
    public TimeSpan? RetryAfter { get; init; }

    /// <summary>Whether the tracker understood the request and said no.</summary>
    public bool IsRefusal { get; init; }
}
