namespace Spate.Metadata;

/// <summary>A .torrent file, magnet link or other source cannot be used. The message is one line that names the cause.</summary>
public sealed class InvalidTorrentException : FormatException
{
    /// <summary>Creates the exception with a general message.</summary>
    public InvalidTorrentException()
        : base("The torrent is not valid.")
    {
    }

    /// <summary>Creates the exception with a message that names the cause.</summary>
    public InvalidTorrentException(string message)
        : base(message)
    {
    }

    /// <summary>Creates the exception with a message that names the cause, and the error behind it.</summary>
    public InvalidTorrentException(string message, Exception? innerException)
        : base(message, innerException)
    {
    }

    internal static InvalidTorrentException OverLimit(string what, long limit, string unit = "") =>
        new(FormattableString.Invariant($"{what} is over the limit of {limit:N0} {unit}").TrimEnd() + ".");
}
