using Spate.Server.Destinations.Sending;

namespace Spate.Server.Destinations;

/// <summary>A place that takes files. What goes wrong there is a <see cref="DestinationException"/>.</summary>
internal interface IDestination : IDisposable
{
    int FilesAtOnce { get; }

    /// <summary>Writes something and removes it again, and says in a sentence what it found.</summary>
    Task<string> TestAsync(CancellationToken cancellationToken);

    /// <summary>
    /// Returns once the file is there with the right size and checksum, and never replaces another.
    /// Whatever else it makes on the way is in the journal, so that it can be gone on with or deleted.
    /// </summary>
    Task<Receipt> SendAsync(Parcel parcel, Delivery delivery, Meter meter, CancellationToken cancellationToken);

    /// <summary>Whether a file that was sent earlier is still there.</summary>
    Task<bool> HoldsAsync(Receipt file, CancellationToken cancellationToken);

    /// <summary>A link that anyone can open, if there is such a thing. It asks nobody.</summary>
    string? LinkTo(Receipt receipt);

    /// <summary>What is gone already counts as deleted, and a file that has been replaced stays.</summary>
    Task DeleteAsync(IReadOnlyList<Receipt> receipts, CancellationToken cancellationToken);
}
