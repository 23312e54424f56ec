namespace Spate.Bencode.Generator;

/// <summary>The code for one type of value, in a scope that has a <c>reader</c> or a <c>writer</c>.</summary>
internal sealed class Codec(string read, Func<string, string> write)
{
    /// <summary>An expression that reads the value on which the reader stands.</summary>
    public string Read { get; } = read;

    /// <summary>Makes the statement that writes an expression, which is not null.</summary>
    public Func<string, string> Write { get; } = write;
}
