using Spate.Discovery.Trackers;

namespace Spate;

/// <summary>
/// Brings peers over a transport of its own. One that is also an <see cref="ITrackerProvider"/> is asked for trackers, and one that is
/// <see cref="IAsyncDisposable"/> is disposed with the client.
/// </summary>
public interface IClientPlugin
{
    /// <summary>Called once, as the client starts.</summary>
    void Attach(IPluginHost host);
}
