namespace Spate;

/// <summary>An extension of your own to the peer protocol (BEP 10). Name it in <see cref="ClientOptions.Extensions"/>.</summary>
public interface IPeerExtension
{
    /// <summary>What peers know it by, such as <c>xy_chat</c>: up to 64 ASCII characters.</summary>
    string Name { get; }

    /// <summary>Runs once for each peer that has the extension too. An exception closes that peer's connection.</summary>
    /// <param name="peer">The messages to and from the peer.</param>
    /// <param name="cancellationToken">Ends when the connection does.</param>
    Task RunAsync(ExtensionChannel peer, CancellationToken cancellationToken);
}
