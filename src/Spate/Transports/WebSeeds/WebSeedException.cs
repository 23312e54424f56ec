namespace Spate.Transports.WebSeeds;

/// <summary>A web seed did not give what it was asked for.</summary>
internal sealed class WebSeedException(string message, Exception? cause = null) : IOException(message, cause)
{
    /// <summary>Whether asking again would be of no use.</summary>
    public bool IsPermanent { get; init; }

    /// <summary>How long the server asked to be left alone.</summary>
    public TimeSpan? RetryAfter { get; init; }
}
