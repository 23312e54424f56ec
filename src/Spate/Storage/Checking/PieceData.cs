namespace Spate.Storage;

/// <summary>A whole piece in memory.</summary>
internal readonly record struct PieceData(int Piece, ReadOnlyMemory<byte> Bytes);
