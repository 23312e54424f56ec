namespace Spate.Metadata;

/// <summary>A run of nodes in one file's merkle tree, as BEP 52's hash request, hashes and hash reject messages name it.</summary>
internal readonly record struct HashRange(int File, int BaseLayer, int Index, int Length, int ProofLayers)
{
    /// <summary>How many uncles follow the run in an answer. Proof layers that the run itself determines are left out.</summary>
    public int UncleCount => Math.Max(0, ProofLayers - Merkle.Height(Length) + 1);
}
