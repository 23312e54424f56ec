namespace Spate.Hashing;

/// <summary>The compression function of one hash, run over several messages at once.</summary>
/// <remarks>
/// The kernels are short loops, not unrolled rounds: they are compiled when the process first hashes, and a command's run is brief.
/// </remarks>
internal abstract unsafe class LaneKernel(int lanes, int minimumLanes, uint[] initialState)
{
    public const int BlockSize = 64;
    public const int MaxLanes = 16;

    public int Lanes { get; } = lanes;

    /// <summary>With fewer messages than this, the platform hashes them sooner one by one.</summary>
    public int MinimumLanes { get; } = minimumLanes;

    public ReadOnlySpan<uint> InitialState => initialState;

    /// <summary>Folds whole blocks of every message into <paramref name="state"/>, which holds each lane's word 0, then 1...</summary>
    public abstract void Compress(uint* state, byte** messages, int blocks);

    protected static void* AlignToCacheLine(byte* memory) => (void*)(((nint)memory + 63) & ~(nint)63);
}
