using Microsoft.Win32.SafeHandles;

namespace Spate.Storage.Files;

/// <summary>An open file, lent for a moment. Until it is given back, the torrent's files cannot be moved or closed.</summary>
internal readonly ref struct FileLoan(OpenFile? file, IoGate? gate)
{
    /// <summary>Null if the file could not be lent.</summary>
    public SafeFileHandle? Handle => file?.Handle;

    public void Dispose()
    {
        file?.Release();
        gate?.Exit();
    }
}
