namespace Spate.Cli.Converting;

internal static class JsonOutput
{
    public static void Write(TextWriter text, Outline value, string newLine = "\n")
    {
        switch (value)
        {
            case Outline.Scalar scalar:
                text.Write(scalar.Literal);
                break;
            case Outline.Sequence sequence:
                WriteContainer(text, "[]", sequence.Items.Select(item => ("", item)), newLine);
                break;
            case Outline.Map map:
                WriteContainer(text, "{}", map.Pairs.Select(pair => (Spelling.Quote(pair.Key) + ": ", pair.Value)), newLine);
                break;
        }
    }

    private static void WriteContainer(
        TextWriter text, string brackets, IEnumerable<(string Label, Outline Value)> children, string newLine)
    {
        string inner = newLine + "  ";
        bool isEmpty = true;
        text.Write(brackets[0]);
        foreach ((string label, Outline child) in children)
        {
            text.Write((isEmpty ? "" : ",") + inner + label);
            Write(text, child, inner);
            isEmpty = false;
        }

        text.Write((isEmpty ? "" : newLine) + brackets[1]);
    }
}
