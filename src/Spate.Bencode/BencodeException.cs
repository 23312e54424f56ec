namespace Spate.Bencode;

/// <summary>The data is not valid bencode, exceeds a limit, or does not have the shape that was asked for.</summary>
public sealed class BencodeException : FormatException
{
    /// <summary>Creates an exception with a general message.</summary>
    public BencodeException()
        : this("The data is not valid bencode.")
    {
    }

    /// <summary>Creates an exception that does not know where the fault lies.</summary>
    public BencodeException(string message)
        : base(message)
    {
    }

    /// <summary>Creates an exception that was caused by another.</summary>
    public BencodeException(string message, Exception? innerException)
        : base(message, innerException)
    {
    }

    internal BencodeException(string reason, long? offset, string path, Exception? innerException = null)
        : base(offset is null ? $"{reason} (at {path})." : $"{reason} (at byte {offset}, {path}).", innerException)
    {
        Offset = offset;
        Path = path;
    }

    /// <summary>How many bytes of the input come before the fault, where that is known.</summary>
    public long? Offset { get; }

    /// <summary>The keys and indexes that lead to the fault, such as <c>$.info.files[2].length</c>, where they are known.</summary>
    public string? Path { get; }
}
