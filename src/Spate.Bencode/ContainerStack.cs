using System.Runtime.CompilerServices;

namespace Spate.Bencode;

/// <summary>The lists and dictionaries that are open, at one bit each.</summary>
internal struct ContainerStack
{
    public const int Capacity = 1024;

    private Bits _isDictionary;

    public int Depth { readonly get; private set; }

    public bool InDictionary { readonly get; private set; }

    public readonly bool IsDictionary(int level) => (_isDictionary[level >> 6] & (1UL << level)) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(bool isDictionary)
    {
        ref ulong word = ref _isDictionary[Depth >> 6];
        word = isDictionary ? word | (1UL << Depth) : word & ~(1UL << Depth);
        InDictionary = isDictionary;
        Depth++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pop()
    {
        Depth--;
        InDictionary = Depth > 0 && IsDictionary(Depth - 1);
    }

    [InlineArray(Capacity / 64)]
    private struct Bits
    {
        private ulong _word;
    }
}
