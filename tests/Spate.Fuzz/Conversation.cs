namespace Spate.Fuzz;

/// <summary>A datagram, and a byte that tells the target what else happens then.</summary>
internal sealed record Step(byte Choice, byte[] Datagram);

/// <summary>Several datagrams in one input. A separator, unlike a length, survives the fuzzer's insertions and cuts.</summary>
internal static class Conversation
{
    public const string Separator = "~|~";

    private static readonly byte[] SeparatorBytes = [.. Separator.Select(letter => (byte)letter)];

    public static byte[] Write(params IEnumerable<Step> steps) =>
        [.. steps.SelectMany(step => (byte[])[step.Choice, .. step.Datagram, .. SeparatorBytes])];

    public static List<Step> Read(ReadOnlySpan<byte> input)
    {
        List<Step> steps = [];
        foreach (Range part in input.Split<byte>(SeparatorBytes))
        {
            if (input[part] is [byte choice, .. var datagram])
            {
                steps.Add(new Step(choice, datagram.ToArray()));
            }
        }

        return steps;
    }
}
