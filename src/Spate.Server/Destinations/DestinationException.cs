namespace Spate.Server.Destinations;

/// <summary>A destination refused, or could not be reached. The message is for the user, and holds no secret.</summary>
public class DestinationException(string message) : IOException(message)
{
    /// <summary>Whether the same request may succeed later.</summary>
    public bool IsTransient { get; init; }

    /// <summary>How long the service asked to be left alone.</summary>
    public TimeSpan? RetryAfter { get; init; }

    internal static DestinationException Damaged(string path) =>
        new($"'{path}' arrived with another size or checksum. The local copy is kept.");

    /// <summary>The innermost cause says most: the outer ones only say that a request failed.</summary>
    internal static DestinationException Unreachable(string service, Exception error)
    {
        while (error is not IOException && error.InnerException is { } cause)
        {
            error = cause;
        }

        return new($"The connection to {service} failed: {error.Message}") { IsTransient = true };
    }
}
