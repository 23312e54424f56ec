using System.Text;

namespace Spate.Bencode.Generator;

/// <summary>Indented lines of C#.</summary>
internal sealed class SourceBuilder
{
    private readonly StringBuilder _text = new();

    public int Depth { get; private set; }

    public void Line(string lines = "")
    {
        foreach (string line in lines.Split('\n'))
        {
            _text.Append(' ', line.Length == 0 ? 0 : 4 * Depth).Append(line).Append('\n');
        }
    }

    public void Open(string header)
    {
        Line(header);
        Line("{");
        Depth++;
    }

    public void Close()
    {
        Depth--;
        Line("}");
    }

    public void Block(string header, params string[] statements)
    {
        Open(header);
        Array.ForEach(statements, Line);
        Close();
    }

    public override string ToString() => _text.ToString();
}
