namespace Spate.Bencode.Document;

/// <summary>One key or value of a document. The rows of a container's content follow its own.</summary>
internal struct Row
{
    public int Start;
    public int End;

    /// <summary>For a container, its rows with those of its content. Otherwise, the negated length of the header.</summary>
    public int Extent;

    public readonly int RowCount => Math.Max(Extent, 1);

    /// <summary>Where a string's bytes or an integer's digits start.</summary>
    public readonly int ContentStart => Start - Extent;
}
