namespace Spate;

/// <summary>How far a piece has come.</summary>
public enum PieceState
{
    /// <summary>Not started.</summary>
    Missing,

    /// <summary>Being fetched or checked.</summary>
    Downloading,

    /// <summary>Verified and stored.</summary>
    Verified,
}

/// <summary>A piece at one moment.</summary>
/// <param name="State">How far it has come.</param>
/// <param name="Priority">How soon it is fetched.</param>
/// <param name="Availability">How many connected peers have it.</param>
public readonly record struct PieceStatus(PieceState State, Priority Priority, int Availability);
