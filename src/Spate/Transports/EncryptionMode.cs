namespace Spate.Transports;

/// <summary>Whether connections to peers use message stream encryption, which disguises traffic but authenticates no one.</summary>
public enum EncryptionMode
{
    /// <summary>Only plain connections, in and out.</summary>
    Off,

    /// <summary>Encrypts where the peer can, and talks plainly to the rest.</summary>
    Prefer,

    /// <summary>Only connections that are encrypted throughout.</summary>
    Require,
}
