using Spate.Bencode.Reading;

namespace Spate.Bencode;

/// <summary>Carries a <see cref="BencodeReader"/>'s place from one block of data to the next, and across an <c>await</c>.</summary>
public readonly struct BencodeReaderState
{
    /// <summary>The state before the first block.</summary>
    public BencodeReaderState(BencodeReaderOptions options = default) => Grammar = new Grammar(options);

    internal BencodeReaderState(in Grammar grammar) => Grammar = grammar;

    /// <summary>What the readers accept.</summary>
    public BencodeReaderOptions Options => Grammar.Options;

    /// <summary>Whether a top-level value has just ended, which tells a finished value from one that needs another block.</summary>
    public bool IsValueComplete => Grammar is { Depth: 0, TokenType: not BencodeTokenType.None };

    internal Grammar Grammar { get; }
}
