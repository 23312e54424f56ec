using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Spate.Bencode.Nodes;

/// <summary>Values in order. Bencode has no null, so neither has a list.</summary>
[SuppressMessage("Naming", "CA1710", Justification = "This is the format's own name.")]
public sealed class BencodeList : BencodeNode, IList<BencodeNode>, IReadOnlyList<BencodeNode>
{
    /// <summary>Creates an empty list.</summary>
    public BencodeList()
    {
    }

    /// <summary>Creates a list of these items.</summary>
    public BencodeList(IEnumerable<BencodeNode> items) => Items.AddRange(items.Select(NotNull));

    /// <inheritdoc/>
    public override BencodeValueKind ValueKind => BencodeValueKind.List;

    /// <summary>How many items there are.</summary>
    public int Count => Items.Count;

    bool ICollection<BencodeNode>.IsReadOnly => false;

    internal List<BencodeNode> Items { get; } = [];

    /// <inheritdoc/>
    public void Add(BencodeNode item) => Items.Add(NotNull(item));

    /// <inheritdoc/>
    public void Insert(int index, BencodeNode item) => Items.Insert(index, NotNull(item));

    /// <inheritdoc/>
    public bool Remove(BencodeNode item) => Items.Remove(item);

    /// <inheritdoc/>
    public void RemoveAt(int index) => Items.RemoveAt(index);

    /// <inheritdoc/>
    public void Clear() => Items.Clear();

    /// <inheritdoc/>
    public bool Contains(BencodeNode item) => Items.Contains(item);

    /// <inheritdoc/>
    public int IndexOf(BencodeNode item) => Items.IndexOf(item);

    /// <inheritdoc/>
    public IEnumerator<BencodeNode> GetEnumerator() => Items.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection<BencodeNode>.CopyTo(BencodeNode[] array, int arrayIndex) => Items.CopyTo(array, arrayIndex);

    /// <inheritdoc/>
    public override void WriteTo(ref BencodeWriter writer)
    {
        writer.WriteStartList();
        foreach (BencodeNode item in Items)
        {
            item.WriteTo(ref writer);
        }

        writer.WriteEndList();
    }

    private static BencodeNode NotNull(BencodeNode item) => item ?? throw new ArgumentNullException(nameof(item));
}
