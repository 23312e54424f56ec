namespace Spate.Hashing;

/// <summary>What the SHA rounds need of an instruction set. A <typeparamref name="T"/> holds one 32-bit word of each message.</summary>
internal unsafe interface ILaneOps<T>
    where T : unmanaged
{
    static abstract T Broadcast(uint value);

    static abstract T Add(T x, T y);

    static abstract T Xor(T x, T y);

    static abstract T Parity(T x, T y, T z);

    /// <summary>Each bit of <paramref name="y"/> where <paramref name="x"/> is set, else of <paramref name="z"/>.</summary>
    static abstract T Choose(T x, T y, T z);

    static abstract T Majority(T x, T y, T z);

    static abstract T RotateLeft(T x, byte count);

    static abstract T RotateRight(T x, byte count);

    static abstract T ShiftRight(T x, byte count);

    /// <summary>Reads the 64 bytes at <paramref name="offset"/> of every message, so that word i of each lands in words[i].</summary>
    static abstract void LoadBlock(byte** messages, nint offset, T* words);
}
