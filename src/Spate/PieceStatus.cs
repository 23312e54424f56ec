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
public readonly record struct PieceStatus
{
    internal PieceStatus(PieceState state, Priority priority, int availability) =>
        (State, Priority, Availability) = (state, priority, availability);

    /// <summary>How far it has come.</summary>
    public PieceState State { get; }

    /// <summary>How soon it is fetched.</summary>
    public Priority Priority { get; }

    /// <summary>How many connected peers have it.</summary>
    public int Availability { get; }
}
