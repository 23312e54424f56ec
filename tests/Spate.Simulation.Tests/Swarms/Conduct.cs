namespace Spate.Simulation.Tests.Swarms;

/// <summary>How a peer behaves. Each is a real client whose messages are changed on their way out.</summary>
internal enum Conduct
{
    Honest,

    /// <summary>Honest, without the fast extension.</summary>
    Dated,

    /// <summary>Honest, with nothing but BEP 3.</summary>
    Ancient,

    /// <summary>Spoils some of its blocks.</summary>
    Corrupting,

    /// <summary>Spoils a block and then chokes, so that it never sends a whole piece.</summary>
    HitAndRun,

    /// <summary>Sends spoiled blocks that no one has asked for.</summary>
    Poisoning,

    /// <summary>Spoils metadata and merkle hashes.</summary>
    Forging,

    /// <summary>Offers everything, and answers no request for blocks, metadata or hashes.</summary>
    Stalling,

    /// <summary>Drops some blocks without a word.</summary>
    Forgetful,

    /// <summary>Rejects every request.</summary>
    Refusing,

    /// <summary>Keeps changing its mind on choking, interest and what it has.</summary>
    Fickle,

    /// <summary>Asks for far too much, and names peers that do not exist.</summary>
    Flooding,

    /// <summary>Floods, and reads nothing.</summary>
    Deaf,

    /// <summary>Changes a byte of any message now and then.</summary>
    Garbling,
}
